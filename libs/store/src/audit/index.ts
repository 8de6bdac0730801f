export * from './audit.js';
export * from './edit.js';
