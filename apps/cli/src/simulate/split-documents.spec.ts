import { splitDocuments } from './split-documents.js';

const value = { events: [{ t: 0 }] };

it.each([
  ['one a line', `${JSON.stringify(value)}\n\n`.repeat(2), ['line 1', 'line 3']],
  ['in an array', JSON.stringify([value, value], null, 2), ['item 1', 'item 2']],
  ['as jq prints them', `${JSON.stringify(value, null, 2)}\n`.repeat(2), ['line 1', 'line 8']],
])('finds documents %s', (_, text, places) => {
  expect(splitDocuments(text)).toEqual(places.map((place) => ({ place, value })));
});

it('names the line of a syntax error, not the line where its document starts', () => {
  expect(splitDocuments('[\n  {"api": 34},\n  {"api": 34,}\n]')).toMatchObject([{ place: 'line 3' }]);
});
