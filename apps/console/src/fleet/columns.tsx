import type { Schemas } from '#client';
import { labelFor, plainLabel, reachInWords } from '#rules';
import { useLabels } from '../device/labels.js';
import { PresenceBadge, StateBadge } from '../modes/Basis.js';
import { useAddress } from '../ui/address.js';
import type { Column } from '../ui/DataTable.js';
import { Tag } from '../ui/Tag.js';
import { DeviceLink } from '../ui/TextLink.js';
import { Time } from '../ui/Time.js';

type Device = Schemas['Device'];

/** `name` stands for it in the page's address. */
export type DeviceColumn = Column<Device> & { name: string };

export const LABEL = 'label:';
const CONTACT_TONES = { recent: 'quiet', silent: 'bad', never: 'warning' } as const;

const column = (
  name: string,
  header: string,
  cell: DeviceColumn['cell'],
  more?: Partial<DeviceColumn>,
): DeviceColumn => ({
  name,
  header,
  cell,
  sort: name,
  ...more,
});

const timeColumn = (name: string, header: string, timeOf: (device: Device) => string | null | undefined) =>
  column(name, header, (device) => timeOf(device) && <Time at={timeOf(device)} />, { numeric: true });

function reachOf(device: Device) {
  const { answer, reason } = reachInWords(device);
  if (reason !== null) return <span title={`Because ${reason}`}>{plainLabel(answer)}</span>;
  return (
    <>
      {device.doubts.length > 0 && 'perhaps '}
      {device.presence === 'awake' ? 'now' : <Time at={device.reachableAt} />}
    </>
  );
}

const COLUMNS = [
  column('id', 'Device', ({ id }) => <DeviceLink id={id} />),
  column('mode', 'Mode', (device) => <StateBadge of={device} />),
  column('presence', 'Presence', (device) => <PresenceBadge of={device} />),
  column('contact', 'Contact', ({ contact }) => (
    <Tag tone={CONTACT_TONES[contact]}>{labelFor('contact', contact)}</Tag>
  )),
  column('group', 'Group', ({ group }) => group),
  column('manufacturer', 'Maker', ({ manufacturer }) => manufacturer),
  column('model', 'Model', ({ model }) => model),
  column('api', 'API', ({ api, assumed }) => (assumed ? `${api} (assumed)` : api)),
  column('deep', 'Deep', ({ deep }) => deep),
  column('light', 'Light', ({ light }) => light),
  timeColumn('since', 'Last change', ({ since }) => since),
  // A silent device's window is too much of a guess to show. Only those that doze could be sorted by theirs.
  {
    ...timeColumn('nextWindow', 'Next window', ({ nextWindow, contact }) =>
      contact === 'silent' ? null : nextWindow?.at,
    ),
    sort: undefined,
  },
  column('reachableAt', 'Reachable', reachOf, { numeric: true }),
  timeColumn('lastHeardAt', 'Last heard', ({ lastHeardAt }) => lastHeardAt),
];

const USUAL_WHEN_NARROW = ['mode', 'contact', 'group', 'reachableAt', 'lastHeardAt'];
const USUAL = [...USUAL_WHEN_NARROW, 'model', 'api', 'since'];

/** Every column that the table can have, and those that the address asks for. The first is always shown. */
export function useColumns(isNarrow: boolean): { all: DeviceColumn[]; shown: DeviceColumn[] } {
  const chosen = useAddress().get('columns')?.split(',') ?? (isNarrow ? USUAL_WHEN_NARROW : USUAL);
  const inUse = useLabels().map(({ name }) => LABEL + name);
  const labelColumns = [...new Set([...inUse, ...chosen.filter((name) => name.startsWith(LABEL))])].map((name) => {
    const label = name.slice(LABEL.length);
    return column(name, label, ({ labels }) => (Object.hasOwn(labels, label) ? labels[label] : null));
  });
  const all = [...COLUMNS, ...labelColumns];
  return { all, shown: all.filter(({ name }) => name === 'id' || chosen.includes(name)) };
}
