export * from './auth.module.js';
export * from './authenticator.js';
