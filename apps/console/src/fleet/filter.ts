import type { Query, Schemas } from '#client';
import { MODES } from '#doze';
import { DOUBT_FILTERS } from '#rules';
import { useAddress } from '../ui/address.js';

export type Filter = Omit<Query<'get', '/v1/device-count'>, 'label'> & { label?: string[] };

export const PRESENCES: Schemas['Presence'][] = ['awake', 'dozing', 'overdue', 'off', 'stale'];
export const CONTACTS: Schemas['Contact'][] = ['recent', 'silent', 'never'];

/** The filters' names in the page's address, which are those of the API. */
export const FILTER_NAMES = [
  ...['search', 'group', 'ungrouped', 'label', 'api'],
  ...['mode', 'presence', 'contact', 'doubt', 'reachableWithinMs', 'unreachableForMs'],
];

/** The filters of the fleet's page. It has only those that are set. */
export function useFilter(): Filter {
  const address = useAddress();
  const numberOf = (name: string) => (/^\d+$/.test(address.get(name) ?? '') ? Number(address.get(name)) : undefined);
  const text = address.get('search');
  const isLabel = (given: string | undefined): given is string => /^[^=]+=/.test(given ?? '');
  const labels = [...address.all('label'), text].filter(isLabel);
  const filter: Filter = {
    search: isLabel(text) ? undefined : text,
    group: address.get('group'),
    ungrouped: address.get('ungrouped') === 'true' || undefined,
    label: labels.length > 0 ? labels : undefined,
    api: numberOf('api'),
    mode: address.choice('mode', MODES),
    presence: address.choice('presence', PRESENCES),
    contact: address.choice('contact', CONTACTS),
    doubt: address.choice('doubt', DOUBT_FILTERS),
    reachableWithinMs: numberOf('reachableWithinMs'),
    unreachableForMs: numberOf('unreachableForMs'),
  };
  return Object.fromEntries(Object.entries(filter).filter(([, value]) => value !== undefined));
}

/** Those of the filters that say what a device is. History and concerns can follow these, but not the present state. */
export function usePlace() {
  const { group, label, api } = useFilter();
  const isSet = (group ?? label ?? api) !== undefined;
  const words = [group && `group ${group}`, ...(label ?? []), api !== undefined && `API ${api}`]
    .filter(Boolean)
    .join(', ');
  return { query: isSet ? { group, label, api } : undefined, words };
}
