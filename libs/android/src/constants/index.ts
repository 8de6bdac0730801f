export * from './reader.js';
export * from './values.js';
