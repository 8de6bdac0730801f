export * from './follower.js';
export * from './line.js';
export * from './reader.js';
export * from './recording.js';
export * from './signals.js';
