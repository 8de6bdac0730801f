import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A webhook receiver on loopback. Each path answers 204 until it is given a handler in `answers`. */
export async function startReceiver() {
  const calls = [];
  const answers = new Map();
  let connections = 0;
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      calls.push({ path: request.url, headers: request.headers, body, message: JSON.parse(body) });
      (answers.get(request.url) ?? (() => response.writeHead(204).end()))(response);
    });
  });
  server.on('connection', () => connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();

  return {
    port,
    answers,
    url: (path) => `http://127.0.0.1:${port}${path}`,
    callsTo: (path) => calls.filter((call) => call.path === path),
    connections: () => connections,
    stop() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
