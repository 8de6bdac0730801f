export * from './deviceidle/index.js';
export * from './logcat/index.js';
export * from './recording/index.js';
export * from './text/index.js';
