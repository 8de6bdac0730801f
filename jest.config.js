import { availableParallelism } from 'node:os';

export const common = {
  testRunner: '<rootDir>/test/runner/run-file.js',
  transform: {},
  modulePathIgnorePatterns: ['<rootDir>/dist'],
};

export default {
  testTimeout: 60_000,
  // A worker with nothing left open can still take longer than Jest's half second to end.
  workerGracefulExitTimeout: 10_000,
  // Jest would use one worker on two cores, but these tests often wait for servers and timers.
  maxWorkers: Math.min(availableParallelism() + 1, 4),
  projects: [
    { ...common, displayName: 'unit', testMatch: ['<rootDir>/{apps,libs}/**/*.spec.ts'] },
    {
      ...common,
      displayName: 'end-to-end',
      testMatch: ['<rootDir>/test/**/*.spec.ts'],
      testPathIgnorePatterns: ['<rootDir>/test/package/'],
      globalSetup: './test/support/global-setup.js',
      globalTeardown: './test/support/global-teardown.js',
    },
  ],
};
