export * from './deliveries.js';
export * from './notification.js';
export * from './stream.js';
export * from './triggers.js';
export * from './webhooks.js';
