import { encodingOf } from './index.js';

describe('encodingOf', () => {
  it.each(['1', '{}\n', '\ufeff端末の一覧'])('tells the three encodings of %j apart', (text) => {
    const forms = [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()];
    expect(forms.map(encodingOf)).toEqual(['utf-8', 'utf-16le', 'utf-16be']);
  });

  it.each(['', 'a\0 stray zero'])('takes %j for UTF-8', (text) => expect(encodingOf(Buffer.from(text))).toBe('utf-8'));
});
