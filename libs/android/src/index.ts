export * from './constants/index.js';
export * from './deviceidle/index.js';
export * from './file/index.js';
export * from './history/index.js';
export * from './input/index.js';
export * from './logcat/index.js';
export * from './recording/index.js';
export * from './text/index.js';
