export * from './colours.js';
export * from './command.js';
export * from './connect.js';
export * from './failure.js';
export * from './mode-strip.js';
export * from './output.js';
export * from './parsers.js';
export * from './time.js';
