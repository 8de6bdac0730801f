export * from './routes.js';
export * from './telemetry.js';
