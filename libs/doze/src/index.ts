export * from './constants/definitions.js';
export * from './inputs.js';
export * from './states.js';
export * from './traits.js';
