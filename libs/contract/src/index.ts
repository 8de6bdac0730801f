export * from './analytics/index.js';
export * from './common/index.js';
export * from './devices/index.js';
export * from './events/index.js';
export * from './files/index.js';
export * from './management/index.js';
export * from './notifications/index.js';
export * from './operations/index.js';
