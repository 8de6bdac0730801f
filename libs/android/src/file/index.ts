export type { Contents } from './contents.js';
export * from './level.js';
export * from './read.js';
