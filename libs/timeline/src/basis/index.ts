export * from './basis.js';
export type { ClockWatch, Count } from './clock.js';
export { bitOf, codesOf } from './doubts.js';
export * from './lessons.js';
export * from './misdated.js';
export * from './present.js';
