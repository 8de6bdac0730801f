// Joins the compiled `dozefleet` command and its libraries into a few files. Node spends more time on finding and
// linking some 2,000 small modules than on running them, so this halves the time that a service or a command takes to
// start. What the source imports lazily stays in a file of its own.
import { join } from 'node:path';
import { build } from 'rolldown';
import { readJson, root } from './run.js';

const command = join(root, readJson('package.json').bin.dozefleet);

/** These find files beside their own, or are large single files already. A tracer can still patch the driver. */
const LEFT_IN_PLACE = ['pg', 'pino', '@prisma/client'];
/** Libraries look for these, and do without them. */
const NOT_INSTALLED = /^(@nestjs\/(microservices|websockets|platform-express)|@fastify\/(view|multipart)|class-\w+)/;

// Swagger's page is read from `swagger-ui-dist`, which package.json therefore names as our own dependency.
await build({
  input: command,
  platform: 'node',
  external: (id) => NOT_INSTALLED.test(id) || LEFT_IN_PLACE.some((name) => `${id}/`.startsWith(`${name}/`)),
  output: {
    dir: join(command, '..'),
    chunkFileNames: 'bundle/[name]-[hash].js',
    keepNames: true,
    // One character beyond Latin-1 makes V8 hold a whole file in two bytes a character. Names and lines stay, for traces.
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    comments: { legal: true, annotation: false, jsdoc: false },
  },
});
