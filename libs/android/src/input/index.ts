export { limited, type Bytes } from './bytes.js';
export * from './decode.js';
export * from './limits.js';
