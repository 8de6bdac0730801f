export { whatIfFigures, type ModeTimes, type WhatIfFigures } from './figures.js';
export * from './queries.js';
export * from './routes.js';
export * from './schemas.js';
export * from './what-if.js';
