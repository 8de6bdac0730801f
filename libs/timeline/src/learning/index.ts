export * from './samples.js';
export * from './timings.js';
