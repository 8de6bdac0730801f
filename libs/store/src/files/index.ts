export * from './excerpts.js';
export * from './import-site.js';
