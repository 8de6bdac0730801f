import { Outlet } from 'react-router';
import { useCanEdit } from '../session/caller.js';
import { Page, Tabs } from '../ui/Page.js';

export default function SettingsPage() {
  // Only an admin may even read these.
  const secret: Record<string, string> = useCanEdit() ? { Keys: '/settings/keys', Webhooks: '/settings/webhooks' } : {};
  return (
    <Page title="Settings" description="Groups, access, and what other systems are told">
      <Tabs
        views={{ Groups: '/settings', ...secret, Triggers: '/settings/triggers', 'Audit log': '/settings/audit' }}
      />
      <Outlet />
    </Page>
  );
}
