export * from './follower.js';
export * from './line.js';
export * from './signals.js';
