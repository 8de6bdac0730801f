export * from './bulk.js';
export * from './database.js';
export * from './signals.js';
