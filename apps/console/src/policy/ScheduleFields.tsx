import { DAYS, describeDays, MAX_SCHEDULE_ENTRIES, plainLabel } from '#rules';
import { Button, Chip, Group, Select, Stack, TextInput } from '@mantine/core';
import { Plus, Trash2 } from 'lucide-react';
import { useCanEdit } from '../session/caller.js';
import { Note } from '../ui/Facts.js';
import { TIME_ZONE, TIME_ZONES } from '../ui/format.js';
import { type Draft, type DraftEntry, withEntry } from './draft.js';

interface ScheduleFieldsProps {
  draft: Draft;
  /** The entry that is being edited. Without one it is the policy outside its hours. */
  index: number | undefined;
  /** The fields of that entry that are in error. */
  faulty: (string | null)[];
  onChoose: (index: number | undefined) => void;
  onChange: (draft: Draft) => void;
}

function newEntry(tz: string): DraftEntry {
  const settings = { constants: {}, deepEnabled: null, lightEnabled: null, inherit: true };
  return { from: '22:00', to: '06:00', days: [...DAYS], tz, ...settings };
}

/** Chooses which hours the fields below are for, and edits those hours. */
export function ScheduleFields({ draft, index, faulty, onChoose, onChange }: ScheduleFieldsProps) {
  const canEdit = useCanEdit();
  const { schedule } = draft;
  if (!canEdit && schedule.length === 0) return null;
  const entry = index === undefined ? undefined : schedule[index];

  const tab = (label: string, place?: number) => (
    <Button
      key={place ?? 'otherwise'}
      size="compact-sm"
      fz="xs"
      variant={place === index ? 'light' : 'default'}
      aria-pressed={place === index}
      onClick={() => onChoose(place)}
    >
      {label}
    </Button>
  );
  function add(): void {
    onChange({ ...draft, schedule: [...schedule, newEntry(schedule.at(-1)?.tz ?? TIME_ZONE)] });
    onChoose(schedule.length);
  }
  function remove(): void {
    onChange({ ...draft, schedule: schedule.filter((other) => other !== entry) });
    onChoose(undefined);
  }

  return (
    <Stack px="md" pb="md" gap="sm">
      <Group gap={6} role="group" aria-label="Schedule">
        {tab(schedule.length > 0 ? 'Other hours' : 'All hours')}
        {schedule.map(({ from, to, days }, place) => tab(`${from}–${to} ${describeDays(days)}`, place))}
        {canEdit && schedule.length < MAX_SCHEDULE_ENTRIES && (
          <Button size="compact-sm" fz="xs" variant="subtle" leftSection={<Plus size={14} />} onClick={add}>
            Add hours
          </Button>
        )}
      </Group>
      {entry && index !== undefined && canEdit && (
        <HoursFields
          entry={entry}
          faulty={faulty}
          onChange={(hours) => onChange(withEntry(draft, index, hours))}
          onRemove={remove}
        />
      )}
      {entry && (
        <Note>
          Local time in {entry.tz}, beginning on these days. What is set below is laid over the other hours. Where hours
          overlap, the later entry wins.
        </Note>
      )}
    </Stack>
  );
}

interface HoursFieldsProps {
  entry: DraftEntry;
  faulty: (string | null)[];
  onChange: (hours: Partial<DraftEntry>) => void;
  onRemove: () => void;
}

function HoursFields({ entry, faulty, onChange, onRemove }: HoursFieldsProps) {
  return (
    <>
      <Group gap="sm" align="end">
        {(['from', 'to'] as const).map((field) => (
          <TextInput
            key={field}
            size="xs"
            w={64}
            maxLength={5}
            autoComplete="off"
            label={plainLabel(field)}
            value={entry[field]}
            error={faulty.includes(field)}
            onChange={({ currentTarget }) => onChange({ [field]: currentTarget.value })}
          />
        ))}
        <Select
          size="xs"
          w={200}
          label="Time zone"
          searchable
          allowDeselect={false}
          data={[...new Set([entry.tz, ...TIME_ZONES])]}
          value={entry.tz}
          error={faulty.includes('tz')}
          onChange={(tz) => onChange({ tz: tz ?? entry.tz })}
        />
        <Button size="xs" variant="default" leftSection={<Trash2 size={14} />} onClick={onRemove}>
          Remove hours
        </Button>
      </Group>
      <Chip.Group
        multiple
        value={entry.days}
        onChange={(days) => onChange({ days: DAYS.filter((day) => days.includes(day)) })}
      >
        <Group gap={4} role="group" aria-label="Days">
          {DAYS.map((day) => (
            <Chip key={day} value={day} size="xs" variant="light">
              {plainLabel(day)}
            </Chip>
          ))}
        </Group>
      </Chip.Group>
    </>
  );
}
