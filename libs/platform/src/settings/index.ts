export * from './settings.js';
export type { SignInSettings } from './sign-in.js';
export { isLoopback } from './values.js';
