export * from './calendar.js';
export * from './facts.js';
export * from './recording.js';
export * from './tally.js';
