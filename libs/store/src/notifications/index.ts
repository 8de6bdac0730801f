export { editNotifications, hasWebhooks, skipUnwantedChanges } from './cursor.js';
export * from './deliveries/log.js';
export * from './deliveries/queue.js';
export * from './dispatch.js';
export * from './notices/notices.js';
export * from './notices/scope.js';
export * from './triggers/fire.js';
export * from './triggers/triggers.js';
export * from './webhooks.js';
