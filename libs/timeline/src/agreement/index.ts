export * from './blind.js';
export * from './causal.js';
export * from './intervals.js';
export * from './replay.js';
export * from './spans.js';
export * from './windows.js';
