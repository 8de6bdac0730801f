import { text } from 'node:stream/consumers';
import { answerOne } from './csv.js';

it('writes text so that a spreadsheet neither runs nor reorders it, and leaves numbers alone', async () => {
  const reply = { type: () => reply, header: () => reply };
  const sheet = { name: 'cells', headers: ['a', 'b', 'c'], linesOf: (cells) => [cells] };
  const answer = answerOne({ query: { format: 'csv' }, reply }, sheet, ['=1+1', 'a\u202eb', -1]);
  expect(await text(answer)).toBe("a,b,c\n'=1+1,a\\u202eb,-1\n");
});
