import type { DeepState, LightState, Mode } from '#doze';
import type { DoubtFilter, Territory } from '#rules';
import type { Contact, Presence } from '#timeline';
import { bitOf } from '#timeline/basis';
import { conditionsOn } from '../database/index.js';
import { withinSql } from '../scopes/territory.js';

export interface DeviceFilter {
  territory?: Territory;
  /** Any of these. */
  id?: readonly string[];
  group?: string;
  ungrouped?: boolean;
  /** All of these, each as `NAME=VALUE`. */
  label?: readonly string[];
  model?: string;
  api?: number;
  search?: string;
  mode?: Mode;
  deep?: DeepState;
  light?: LightState;
  state?: DeepState | LightState;
  presence?: Presence;
  contact?: Contact;
  doubt?: DoubtFilter;
  reachableWithinMs?: number;
  /** The complement of `reachableWithinMs`. */
  unreachableForMs?: number;
}

/** The part of the fleet that analytics, adoption or a pilot looks at. */
export type FleetFilter = Pick<DeviceFilter, 'group' | 'model' | 'api' | 'label' | 'territory'> & { device?: string };

export const DEVICES_AND_STATES = 'devices JOIN device_states AS state USING (id)';

/** From when the device of the row `state` can be reached, as SQL. A time that has passed means now. */
export const REACHABLE_MS = `CASE WHEN state.cut_off THEN NULL WHEN state.presence = 'awake' THEN 0 ELSE state.window_ms END`;

function containing(text: string | undefined): string | undefined {
  return text === undefined ? undefined : `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}

/** SQL over `devices` for the filters on what a device is. It adds to `values`. */
export function placementSql(filter: DeviceFilter & FleetFilter, values: unknown[]): string {
  const when = conditionsOn(values);
  const labelled = (label: string): string[] => {
    const equals = label.indexOf('=');
    const name = `$${values.push(label.slice(0, equals))}`;
    return when(label.slice(equals + 1), (value) => `labels ->> ${name}::text = ${value}`);
  };
  const conditions = [
    ...(filter.territory ? [withinSql(filter.territory, values)] : []),
    ...when(filter.id, (ids) => `devices.id = ANY(${ids}::text[])`),
    ...when(filter.device, (id) => `devices.id = ${id}`),
    ...when(filter.group, (group) => `group_name = ${group}`),
    ...(filter.ungrouped === undefined ? [] : [`group_name IS ${filter.ungrouped ? '' : 'NOT'} NULL`]),
    ...(filter.label ?? []).flatMap(labelled),
    ...when(filter.model, (model) => `model = ${model}`),
    ...when(filter.api, (api) => `api = ${api}`),
    // The planner can tell how few match a pattern, and then looks up only their states. It cannot with a function.
    ...when(containing(filter.search), (pattern) => `(devices.id ILIKE ${pattern} OR model ILIKE ${pattern})`),
  ];
  return conditions.join(' AND ') || 'true';
}

function doubtSql(doubt: DoubtFilter): string {
  if (doubt === 'none') return 'doubts = 0';
  return doubt === 'any' ? 'doubts <> 0' : `doubts & ${bitOf(doubt)} <> 0`;
}

/** SQL over `state` for the filters on a device's stored state, or null if there are none. It adds to `values`. */
export function stateSql(filter: DeviceFilter, values: unknown[], now: number): string | null {
  const when = conditionsOn(values);
  const conditions = [
    ...when(filter.mode, (mode) => `mode = ${mode}::doze_mode`),
    ...when(filter.deep, (deep) => `deep = ${deep}::deep_state`),
    ...when(filter.light, (light) => `light = ${light}::light_state`),
    ...when(filter.state, (state) => `${state}::text IN (deep::text, light::text)`),
    ...when(filter.presence, (presence) => `presence = ${presence}::presence`),
    ...when(filter.contact, (contact) => `contact = ${contact}::contact`),
    ...(filter.doubt ? [doubtSql(filter.doubt)] : []),
    ...when(filter.reachableWithinMs, (ms) => `${REACHABLE_MS} <= ${now} + ${ms}::bigint`),
    ...when(filter.unreachableForMs, (ms) => `(${REACHABLE_MS} <= ${now} + ${ms}::bigint) IS NOT TRUE`),
  ];
  return conditions.join(' AND ') || null;
}

/** A `FROM` with its `WHERE`, for the devices that match as they are stored. */
export function matchesSql(filter: DeviceFilter, values: unknown[], now: number): string {
  const [placement, state] = [placementSql(filter, values), stateSql(filter, values, now)];
  return state ? `FROM ${DEVICES_AND_STATES} WHERE ${placement} AND ${state}` : `FROM devices WHERE ${placement}`;
}
