export * from './devices.js';
export * from './groups.js';
export * from './placement.js';
