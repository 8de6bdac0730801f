export * from './decisions/words.js';
export * from './policy/words.js';
export * from './scopes.js';
export * from './whitelist/words.js';
