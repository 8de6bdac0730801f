export * from './comparison.js';
export * from './proposal.js';
