export * from './diagnose.js';
export type { Clues, ConstantIgnored, Finding } from './evidence.js';
