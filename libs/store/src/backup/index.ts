export * from './dump.js';
export { BackupError } from './format.js';
export * from './restore.js';
