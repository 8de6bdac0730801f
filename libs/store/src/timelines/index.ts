export * from './admin-events.js';
export * from './alarms.js';
export * from './locks.js';
export * from './outcome.js';
export * from './reads.js';
export * from './repair-step.js';
export * from './segments.js';
export * from './set-aside.js';
export * from './shared-values.js';
export * from './update.js';
export {
  countWaitingDevices,
  findLatestWaiting,
  newestWaiting,
  nextToRepair,
  REPAIRS_TOPIC,
  whichWait,
} from './waiting.js';
export * from './writes.js';
