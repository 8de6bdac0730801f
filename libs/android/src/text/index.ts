export * from './duration.js';
export * from './lines.js';
export * from './packages.js';
export * from './properties.js';
export * from './stamp.js';
