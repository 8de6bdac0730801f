import { MODES } from '#doze';
import { DOUBT_CODES, HOUR_MS, labelFor, MINUTE_MS } from '#rules';
import { Button, Select, TagsInput } from '@mantine/core';
import { ListFilter, X } from 'lucide-react';
import { useState } from 'react';
import { useLabels } from '../device/labels.js';
import { API_LEVELS } from '../policy/levels.js';
import { useGroupNames } from '../scopes/scope.js';
import { useAddress } from '../ui/address.js';
import { ChoiceFilter, choicesOf, SELECT_LOOK, TextFilter } from '../ui/filters.js';
import { formatLength } from '../ui/format.js';
import { CONTACTS, FILTER_NAMES, PRESENCES, useFilter } from './filter.js';
import classes from './fleet.module.css';

const HORIZONS_MS = [0, 5 * MINUTE_MS, 15 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS];
const REACH_NAMES = ['reachableWithinMs', 'unreachableForMs'] as const;
const DOUBTS = [
  { value: 'any', label: 'In doubt' },
  { value: 'none', label: 'Not in doubt' },
  ...DOUBT_CODES.map((value) => ({ value, label: labelFor('doubt', value) })),
];
/** No group has this name, since it is not printable. */
const NO_GROUP = '\n';

/** The filters of the whole page. On a phone all but the search wait behind a button. */
export function FilterBar() {
  const address = useAddress();
  const [isOpen, setOpen] = useState(false);
  const count = FILTER_NAMES.filter((name) => name !== 'search' && address.get(name)).length;
  return (
    <div role="search" aria-label="Devices" className={classes.filters} data-open={isOpen}>
      <TextFilter name="search" label="Id, model or label=value" width={190} />
      <Button
        variant={count > 0 ? 'light' : 'default'}
        size="xs"
        leftSection={<ListFilter size={14} />}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        Filters{count > 0 && ` (${count})`}
      </Button>
      <GroupFilter />
      <LabelFilter />
      <ReachFilter />
      <ChoiceFilter
        name="contact"
        label="Contact"
        choices={CONTACTS.map((value) => ({ value, label: labelFor('contact', value) }))}
        width={120}
      />
      <ChoiceFilter name="doubt" label="Doubt" choices={DOUBTS} width={address.get('doubt') ? 190 : 90} />
      <ChoiceFilter
        name="mode"
        label="Mode"
        choices={MODES.map((value) => ({ value, label: labelFor('mode', value) }))}
        width={110}
      />
      <ChoiceFilter name="presence" label="Presence" choices={choicesOf(PRESENCES)} width={110} />
      <ChoiceFilter name="api" label="API" choices={API_LEVELS} width={96} />
      {(count > 0 || address.get('search')) && (
        <Button
          variant="subtle"
          size="xs"
          px={6}
          leftSection={<X size={14} />}
          onClick={() => address.set(Object.fromEntries(FILTER_NAMES.map((name) => [name, null])))}
        >
          Clear
        </Button>
      )}
    </div>
  );
}

function GroupFilter() {
  const address = useAddress();
  const { group, ungrouped } = useFilter();
  const names = [...new Set([...useGroupNames(), ...(group ? [group] : [])])];
  return (
    <Select
      {...SELECT_LOOK}
      w={group ? 190 : 110}
      aria-label="Group"
      placeholder="Group"
      data={[...names, { value: NO_GROUP, label: 'In no group' }]}
      value={ungrouped ? NO_GROUP : (group ?? null)}
      onChange={(value) =>
        address.set(value === NO_GROUP ? { group: null, ungrouped: 'true' } : { group: value, ungrouped: null })
      }
      searchable
      clearable
    />
  );
}

function LabelFilter() {
  const address = useAddress();
  const labels = useLabels();
  return (
    <TagsInput
      {...SELECT_LOOK}
      miw={110}
      aria-label="Labels"
      placeholder={address.get('label') ? undefined : 'label=value'}
      data={labels.flatMap(({ name, values }) => values.toSorted().map((value) => `${name}=${value}`))}
      value={address.all('label')}
      onChange={(chosen) => address.set({ label: chosen.filter((label) => /^[^=]+=/.test(label)) })}
      splitChars={[]}
      limit={200}
      styles={{ inputField: { width: 40, minWidth: 40 } }}
    />
  );
}

function describeReach(name: (typeof REACH_NAMES)[number], lengthMs: number): string {
  if (name === 'reachableWithinMs') return lengthMs === 0 ? 'Reachable now' : `Reachable in ${formatLength(lengthMs)}`;
  return lengthMs === 0 ? 'Unreachable now' : `Unreachable for ${formatLength(lengthMs)}`;
}

function ReachFilter() {
  const address = useAddress();
  const filter = useFilter();
  const chosen = REACH_NAMES.find((name) => filter[name] !== undefined);
  const choices = REACH_NAMES.flatMap((name) =>
    [...new Set([...HORIZONS_MS, filter[name] ?? 0])].map((ms) => ({
      value: `${name} ${ms}`,
      label: describeReach(name, ms),
    })),
  );
  return (
    <Select
      {...SELECT_LOOK}
      w={chosen ? 190 : 120}
      aria-label="Reachability"
      placeholder="Reachability"
      data={choices}
      value={chosen ? `${chosen} ${filter[chosen]}` : null}
      onChange={(value) => {
        const [name, lengthMs] = value?.split(' ') ?? [];
        address.set(Object.fromEntries(REACH_NAMES.map((each) => [each, each === name ? lengthMs : null])));
      }}
      clearable
    />
  );
}
