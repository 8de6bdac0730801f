// Runs a test file with Jest's own framework, but as a plain ES module in the worker rather than in a new sandbox.
// A sandbox loads and compiles Nest, Prisma and all our code again for every file, which takes longer than most
// unit tests. The price is that `jest.mock` is absent, and that a file must put back any global that it changes.
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { ModernFakeTimers } from '@jest/fake-timers';
import { ModuleMocker } from 'jest-mock';
import { disableAsyncContexts, withoutAsyncContext } from './async-context.js';
import { watchForLeaks } from './leaks.js';

const require = createRequire(import.meta.url);
const runWithCircus = require('jest-circus/runner').default;

// Tests run much code a little, so V8's most costly optimisation never pays for itself.
setFlagsFromString('--no-turbo-inlining');
register('./typescript.js', import.meta.url);
process.setSourceMapsEnabled(true);
const { prepareStackTrace } = Error;

/** The framework keeps a file's tests in its module, and its listeners in a global. Both would go with a sandbox. */
function requireAfresh(path) {
  delete require.cache[path];
  delete globalThis[Symbol.for('EVENT_HANDLERS')];
  return withoutAsyncContext(() => require(path));
}

const ignore = () => {};
const runtime = {
  requireInternalModule: requireAfresh,
  requireModule: require,
  unstable_shouldLoadAsEsm: () => true,
  unstable_importModule: (path) => import(pathToFileURL(path).href),
  setGlobalsForRuntime: ignore,
  enterTestCode: ignore,
  leaveTestCode: ignore,
};

export default async function runFile(globalConfig, config, _sandbox, _runtime, path, sendMessage) {
  const mocks = new ModuleMocker(globalThis);
  const timers = new ModernFakeTimers({ config, global: globalThis });
  const methodsOf = (owner, names) => Object.fromEntries(names.map((name) => [name, owner[name].bind(owner)]));
  globalThis.jest = {
    ...methodsOf(mocks, ['fn', 'spyOn', 'restoreAllMocks']),
    ...methodsOf(timers, ['useFakeTimers', 'useRealTimers', 'advanceTimersByTimeAsync', 'runAllTimersAsync']),
  };
  // Jest has put its own in place, which knows only the source maps of the sandbox, and makes every error dear.
  Object.assign(Error, { prepareStackTrace, stackTraceLimit: 20 });
  const expectNoLeaks = watchForLeaks(path);
  const result = await runWithCircus(globalConfig, config, { global: globalThis }, runtime, path, sendMessage).finally(
    () => {
      mocks.restoreAllMocks();
      timers.dispose();
      disableAsyncContexts();
    },
  );
  // A test that fails may well leave something open, and its own failure says more.
  if (result.numFailingTests === 0) await expectNoLeaks();
  return result;
}
