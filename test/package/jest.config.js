// These tests install from the npm registry and take minutes, so they run apart: `npm run test:package`.
import { common } from '../../jest.config.js';

export default { ...common, rootDir: '../..', testMatch: ['<rootDir>/test/package/*.spec.ts'], testTimeout: 420_000 };
