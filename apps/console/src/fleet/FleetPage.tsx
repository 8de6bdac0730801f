import { describeTerritory } from '#rules';
import { Group } from '@mantine/core';
import { Smartphone } from 'lucide-react';
import { Fragment } from 'react';
import { useApi } from '../api/queries.js';
import { AddDevicesLink } from '../enrolment/AddDevicesLink.js';
import { InventoryLink } from '../inventory/InventoryLink.js';
import { useTerritory } from '../session/caller.js';
import { Empty } from '../ui/Empty.js';
import { countOf } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Columns, Page, useIsPhone } from '../ui/Page.js';
import { Tag } from '../ui/Tag.js';
import { Attention } from './Attention.js';
import { DeviceTable } from './DeviceTable.js';
import { useFilter } from './filter.js';
import { FilterBar } from './FilterBar.js';
import { FirstDevice } from './FirstDevice.js';
import { LastDay } from './LastDay.js';
import { ModeCounts } from './ModeCounts.js';
import { Reachable } from './Reachable.js';
import { Rejections } from './Rejections.js';

export default function FleetPage() {
  const fleet = useApi('/v1/analytics/summary').data;
  const filter = useFilter();
  // The tiles choose the mode, so each keeps its count while one of them is pressed.
  const { mode, ...others } = filter;
  const isFiltered = Object.keys(filter).length > 0;
  const summary = useApi('/v1/analytics/summary', {
    query: Object.keys(others).length > 0 ? others : undefined,
    keep: true,
  });
  const first = useApi('/v1/devices', { query: { limit: 1 }, pace: 'slow' }).data?.items[0];
  const isPhone = useIsPhone();
  const territory = useTerritory();
  const limit = territory && `You are limited to ${describeTerritory(territory)}`;
  const links = (
    <>
      <InventoryLink />
      <AddDevicesLink />
    </>
  );
  if (fleet?.devices === 0) {
    return (
      <Page title="Fleet" description="No devices yet" actions={links}>
        <Rejections />
        {limit ? (
          <Empty icon={Smartphone} title={limit}>
            There is no such device yet.
          </Empty>
        ) : (
          <FirstDevice />
        )}
      </Page>
    );
  }

  const counts = summary.isPlaceholderData ? undefined : summary.data;
  const actions = (
    <>
      {summary.data && <Reachable summary={summary.data} />}
      {links}
    </>
  );
  const table = <DeviceTable key="table" matches={mode ? counts?.modes[mode] : counts?.devices} isPhone={isPhone} />;
  const tiles = (
    <Fragment key="tiles">
      <Loaded query={summary} height={84}>
        {(data) => <ModeCounts summary={data} />}
      </Loaded>
      {isPhone && <Group gap="xs">{actions}</Group>}
    </Fragment>
  );
  const overview = (
    <Columns key="overview" widths={[2, 1]}>
      <LastDay />
      <Attention />
    </Columns>
  );
  // What a search or a filter finds must show without scrolling.
  const isSearching = isPhone && filter.search !== undefined;
  return (
    <Page
      title="Fleet"
      badges={first?.labels.simulated === 'true' && <Tag tone="warning">Simulated devices</Tag>}
      description={[fleet ? countOf(fleet.devices, 'device') : 'All devices', limit].filter(Boolean).join('. ')}
      actions={!isPhone && actions}
    >
      <FilterBar />
      {isSearching ? [table, tiles, overview] : isFiltered ? [tiles, table, overview] : [tiles, overview, table]}
      <Rejections />
    </Page>
  );
}
