import { createClient } from '../client.js';

export const problem = (status: number, extra = {}, headers = {}) =>
  Response.json(
    { type: 'about:blank', title: 'Problem', status, detail: `A ${status}.`, ...extra },
    { status, headers },
  );

/** A client whose requests get the given answers in turn. An `Error` stands for a lost connection. */
export function scriptedClient(...answers: (Response | Error)[]) {
  const requests: { url: string; headers: Headers; body: unknown; atMs: number }[] = [];
  const client = createClient({
    url: 'http://service.test/',
    key: 'secret',
    async fetch(request) {
      const { url, headers } = request;
      requests.push({ url, headers, body: request.body && (await request.json()), atMs: Date.now() });
      const answer = answers.shift() ?? problem(418, { detail: 'The script has no more answers.' });
      if (answer instanceof Error) throw answer;
      return answer;
    },
  });
  return { client, requests };
}
