import { Button, Group, Table, Text, UnstyledButton, VisuallyHidden } from '@mantine/core';
import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight } from 'lucide-react';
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
  /** The field by which its heading sorts the table. */
  sort?: string;
}

interface Sorting {
  /** A field, with `-` before it to descend. */
  by: string;
  onChange: (by: string) => void;
}

const COLUMNS_ON_A_PHONE = 3;

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rowKey: (row: Row, index: number) => Key;
  /** Controls that change a row. A viewer does not see them. */
  actions?: (row: Row) => ReactNode;
  /** A viewer sees them after all, since the rows are their own. */
  forAnyone?: boolean;
  /** Boxes that select a row, and all of them. A viewer does not see them either. */
  selector?: { header: ReactNode; cell: (row: Row) => ReactNode };
  sorting?: Sorting;
  /** Shown when there are no rows. */
  empty?: ReactNode;
  maxHeight?: number;
  /** Takes what height its panel has left, and scrolls within that. */
  fill?: boolean;
}

export function DataTable<Row>(props: TableProps<Row> & { rows: readonly Row[] }) {
  const { label, columns, rows, rowKey, empty, maxHeight, fill, sorting } = props;
  const { actions, selector } = useCanEdit() || props.forAnyone ? props : ({} as Partial<typeof props>);
  if (rows.length === 0) return empty;
  const isWide = columns.length + Number(Boolean(actions)) > COLUMNS_ON_A_PHONE || columns.some(({ prose }) => prose);
  return (
    <div
      className={classes.scroller}
      style={{ maxHeight }}
      data-fill={fill}
      tabIndex={0}
      role="group"
      aria-label={label}
    >
      <Table
        className={classes.table}
        data-wide={isWide || undefined}
        aria-label={label}
        horizontalSpacing={16}
        verticalSpacing={8}
        highlightOnHover
      >
        <Table.Thead>
          <Table.Tr>
            {selector && <Table.Th data-select>{selector.header}</Table.Th>}
            {columns.map((column, index) => (
              <Heading key={index} column={column} sorting={sorting} />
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
              {selector && <Table.Td data-select>{selector.cell(row)}</Table.Td>}
              {columns.map(({ header, cell, numeric, prose, minor }, place) => {
                const content = cell(row);
                return (
                  <Table.Td
                    key={place}
                    data-label={header}
                    data-title={place === 0 || undefined}
                    data-empty={(content ?? null) === null || undefined}
                    data-numeric={numeric}
                    data-prose={prose}
                    data-minor={minor}
                  >
                    {content ?? NOTHING}
                  </Table.Td>
                );
              })}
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

function orderOf(sort: string | undefined, sorting: Sorting | undefined): 'ascending' | 'descending' | undefined {
  if (!sort || !sorting) return undefined;
  if (sorting.by === sort) return 'ascending';
  return sorting.by === `-${sort}` ? 'descending' : undefined;
}

function Heading<Row>({ column, sorting }: { column: Column<Row>; sorting?: Sorting }) {
  const { header, numeric, minor, sort } = column;
  const order = orderOf(sort, sorting);
  const Arrow = order === 'ascending' ? ArrowUp : ArrowDown;
  return (
    <Table.Th data-numeric={numeric} data-minor={minor} aria-sort={order}>
      {sorting && sort ? (
        <UnstyledButton
          className={classes.sorter}
          onClick={() => sorting.onChange(order === 'ascending' ? `-${sort}` : sort)}
        >
          {header}
          {order && <Arrow size={12} />}
        </UnstyledButton>
      ) : (
        header
      )}
    </Table.Th>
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
