export * from './entries.js';
export * from './isolate.js';
