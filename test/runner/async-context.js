// Node 20 copies every `AsyncLocalStorage` that was ever used to each new promise. Jest makes one for every file, and
// Playwright has one too, so a worker would grow slower with each file that it runs.
import hooks from 'node:async_hooks';

const { AsyncLocalStorage } = hooks;
const { run } = AsyncLocalStorage.prototype;
const used = new Set();

AsyncLocalStorage.prototype.run = function (...args) {
  used.add(this);
  return run.apply(this, args);
};

/** Each starts again at its next use. */
export function disableAsyncContexts() {
  for (const storage of used) storage.disable();
}

/** Jest uses its storage to blame an uncaught error on a test. Without one, such an error fails the whole file. */
export function withoutAsyncContext(load) {
  hooks.AsyncLocalStorage = class {
    run = (_store, work) => work();
    getStore = () => undefined;
  };
  try {
    return load();
  } finally {
    hooks.AsyncLocalStorage = AsyncLocalStorage;
  }
}
