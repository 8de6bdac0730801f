export * from './census.js';
export * from './digest-reads.js';
export * from './digest-rollup.js';
export * from './exemptions.js';
export { readFleetResidency } from './fleet-minutes.js';
export { readEndingReasons } from './reasons.js';
export { readPastListEvents, readSystemLists, type PastListEvent } from './reported-lists.js';
export { isWholeFleet, listCohorts, listDeviceKeys, pageOfDevices, type Cohort } from './selection.js';
export * from './what-ifs.js';
