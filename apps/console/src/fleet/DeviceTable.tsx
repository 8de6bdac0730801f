import type { Schemas } from '#client';
import { Button, Checkbox, Group, Text } from '@mantine/core';
import { SearchX } from 'lucide-react';
import { Download } from '../ui/Download.js';
import { usePages } from '../api/queries.js';
import { useCanEdit } from '../session/caller.js';
import { useAddress } from '../ui/address.js';
import { PagedTable } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { countOf, formatCount } from '../ui/format.js';
import { useNarrowerThan } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { useColumns } from './columns.js';
import { useFilter } from './filter.js';
import classes from './fleet.module.css';
import { SelectedActions } from './SelectedActions.js';
import { useSelection } from './selection.js';
import { ColumnChooser, SortChooser } from './choosers.js';

/** The service filters, sorts and pages, so the browser holds one page whatever the size of the fleet. */
export function DeviceTable({ matches, isPhone }: { matches: number | undefined; isPhone: boolean }) {
  const address = useAddress();
  const filter = useFilter();
  const { all, shown } = useColumns(useNarrowerThan(1100));
  const sort = address.get('sort') ?? 'id';
  const pages = usePages('/v1/devices', { query: { ...filter, sort } });
  const selection = useSelection(JSON.stringify(filter));
  const canEdit = useCanEdit();

  const ids = pages.query.data?.items.map(({ id }) => id) ?? [];
  const count = selection.isAll ? (matches ?? 0) : selection.ids.length;
  const pageBox = (label?: string) => (
    <Checkbox
      size="xs"
      label={label}
      aria-label="Select this page"
      checked={ids.every(selection.has)}
      indeterminate={ids.some(selection.has) && !ids.every(selection.has)}
      onChange={({ currentTarget }) => selection.set(ids, currentTarget.checked, ids)}
    />
  );
  const rowBox = ({ id }: Schemas['Device']) => (
    <Checkbox
      size="xs"
      aria-label={`Select ${id}`}
      checked={selection.has(id)}
      onChange={({ currentTarget }) => selection.set([id], currentTarget.checked, ids)}
    />
  );

  return (
    <div id="devices">
      <Panel
        title="Devices"
        description={
          matches !== undefined &&
          (Object.keys(filter).length > 0 ? countOf(matches, 'matching device') : `${formatCount(matches)} in all`)
        }
        actions={
          <>
            {isPhone && <SortChooser columns={all} by={sort} />}
            <ColumnChooser all={all} shown={shown} />
            <Download route="/v1/devices" query={{ ...filter, sort }} />
          </>
        }
        flush
      >
        {canEdit && (count > 0 || (isPhone && ids.length > 0)) && (
          <Group role="group" aria-label="Selection" gap="xs" className={classes.selection} data-selected={count > 0}>
            {isPhone && pageBox(count > 0 ? undefined : 'Select this page')}
            {count > 0 && (
              <>
                <Text size="sm" fw={500} role="status">
                  {formatCount(count)} selected
                </Text>
                {matches !== undefined && count < matches && (
                  <Button variant="subtle" size="compact-xs" onClick={selection.selectAll}>
                    Select all {formatCount(matches)}
                  </Button>
                )}
                <Button variant="subtle" size="compact-xs" mr="auto" onClick={selection.clear}>
                  Select none
                </Button>
                <SelectedActions
                  devices={selection.isAll ? { ...filter, all: true } : { id: selection.ids }}
                  count={count}
                  onDone={selection.clear}
                />
              </>
            )}
          </Group>
        )}
        <PagedTable
          label="Devices"
          pages={pages}
          columns={shown}
          rowKey={({ id }) => id}
          sorting={{ by: sort, onChange: (by) => address.set({ sort: by }) }}
          selector={{ header: pageBox(), cell: rowBox }}
          empty={<Empty icon={SearchX} title="No device matches these filters" />}
        />
      </Panel>
    </div>
  );
}
