export * from './expired.js';
export * from './pass.js';
export * from './timelines.js';
