export * from './checkin.js';
export type { History } from './log.js';
export * from './recording.js';
export * from './text.js';
