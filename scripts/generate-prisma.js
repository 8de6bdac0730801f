import { runNode } from './run.js';

// Generating does not use Prisma's native schema engine, but would download it unless some executable stands in.
const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
await runNode('node_modules/prisma/build/index.js', ['generate', '--no-hints'], { env });
