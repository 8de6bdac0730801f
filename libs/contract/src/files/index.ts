export * from './diagnosis.js';
export * from './explanation.js';
export * from './routes.js';
