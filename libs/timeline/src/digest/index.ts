export * from './amendment.js';
export * from './distribution.js';
export * from './marks.js';
export * from './mode-times.js';
export * from './packing.js';
export * from './quiet-hours.js';
export * from './tally.js';
