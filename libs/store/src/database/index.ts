export * from './bulk.js';
export * from './database.js';
export * from './signals.js';
export * from './errors.js';
export * from './frozen.js';
export * from './group-by.js';
export * from './joint-statement.js';
export * from './queries.js';
