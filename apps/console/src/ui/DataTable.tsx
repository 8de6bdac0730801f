import { Button, Group, Table, Text, VisuallyHidden } from '@mantine/core';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { Key, ReactNode } from 'react';
import type { Pages } from '../api/queries.js';
import { useCanEdit } from '../session/caller.js';
import { NOTHING } from './format.js';
import { Loaded } from './Loaded.js';
import classes from './ui.module.css';

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  numeric?: boolean;
  /** Holds sentences, which need room even on a phone. */
  prose?: boolean;
  /** Left out at a tablet's width. */
  minor?: boolean;
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rowKey: (row: Row, index: number) => Key;
  /** Controls that change a row. A viewer does not see them. */
  actions?: (row: Row) => ReactNode;
  /** Shown when there are no rows. */
  empty?: ReactNode;
  maxHeight?: number;
  /** Takes what height its panel has left, and scrolls within that. */
  fill?: boolean;
}

export function DataTable<Row>(props: TableProps<Row> & { rows: readonly Row[] }) {
  const { label, columns, rows, rowKey, empty, maxHeight, fill } = props;
  const actions = useCanEdit() ? props.actions : undefined;
  if (rows.length === 0) return empty;
  return (
    <div
      className={classes.scroller}
      style={{ maxHeight }}
      data-fill={fill}
      tabIndex={0}
      role="group"
      aria-label={label}
    >
      <Table className={classes.table} aria-label={label} horizontalSpacing={16} verticalSpacing={8} highlightOnHover>
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ header, numeric, minor }) => (
              <Table.Th key={header} data-numeric={numeric} data-minor={minor}>
                {header}
              </Table.Th>
            ))}
            {actions && (
              <Table.Th data-actions>
                <VisuallyHidden>Actions</VisuallyHidden>
              </Table.Th>
            )}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, index) => (
            <Table.Tr key={rowKey(row, index)}>
              {columns.map(({ header, cell, numeric, prose, minor }) => (
                <Table.Td key={header} data-numeric={numeric} data-prose={prose} data-minor={minor}>
                  {cell(row) ?? NOTHING}
                </Table.Td>
              ))}
              {actions && (
                <Table.Td py={0} data-actions>
                  <div className={classes.rowActions}>{actions(row)}</div>
                </Table.Td>
              )}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

/** A list of the API as a table, a page at a time. */
export function PagedTable<Row>({ pages, ...table }: TableProps<Row> & { pages: Pages<Row> }) {
  const { query, number, back, forward } = pages;
  const turn = { variant: 'default', size: 'compact-sm' };
  return (
    <>
      <Loaded query={query}>{({ items }) => <DataTable {...table} rows={items} />}</Loaded>
      {(back ?? forward) && (
        <Group justify="end" gap="xs" className={classes.pager}>
          <Text size="xs" c="dimmed" mr="auto" aria-live="polite">
            Page {number}
          </Text>
          <Button {...turn} disabled={!back} onClick={back} leftSection={<ChevronLeft size={14} />}>
            Previous
          </Button>
          <Button {...turn} disabled={!forward} onClick={forward} rightSection={<ChevronRight size={14} />}>
            Next
          </Button>
        </Group>
      )}
    </>
  );
}
