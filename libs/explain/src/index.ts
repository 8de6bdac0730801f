export { eventsOf, excerptOf } from './events.js';
export * from './explain.js';
export * from './import.js';
export * from './interpret.js';
export { diagnosisOnWire } from './wire.js';
export { constantsOf } from './profile.js';
