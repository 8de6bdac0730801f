import { Outlet } from 'react-router';
import { searchOf, useScope } from '../scopes/scope.js';
import { ScopePicker } from '../scopes/ScopePicker.js';
import { Page, Tabs } from '../ui/Page.js';

export default function WhitelistPage() {
  const [scope, setScope] = useScope();
  return (
    <Page
      title="Whitelist"
      description="Which apps are exempt. For each package, the narrowest scope wins."
      actions={<ScopePicker value={scope} onChange={setScope} w={260} />}
    >
      <Tabs
        views={{ Entries: '/whitelist', 'Out of step': '/whitelist/out-of-step', Requests: '/whitelist/requests' }}
        search={searchOf(scope)}
      />
      <Outlet />
    </Page>
  );
}
