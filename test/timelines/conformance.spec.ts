import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONSTANT_KEYS, definitionOf, simulate } from '#doze';
import { asTraceRows, readTraces } from '../../libs/doze/src/testing/traces.js';
import { describeWith, sharedDir } from '../support/requirements.js';

describeWith('shared', 'the engine', () => {
  it('reproduces every recorded trace, the random ones too', () => {
    const traces = readTraces(join(sharedDir, 'conformance'));
    const differing = traces.filter(
      (trace) => JSON.stringify(asTraceRows(simulate(trace))) !== JSON.stringify(trace.expect),
    );
    expect(traces.length).toBeGreaterThanOrEqual(1719);
    expect(differing.map(({ api, name }) => `${api} ${name}`)).toEqual([]);
  });

  it('has every constant with its defaults', () => {
    const { keys } = JSON.parse(readFileSync(join(sharedDir, 'doze/constants.json'), 'utf8'));
    expect(CONSTANT_KEYS).toEqual(Object.keys(keys));
    for (const key of CONSTANT_KEYS) {
      const { type, until, absentIn, defaults } = keys[key];
      const ours = definitionOf(key);
      expect([ours.type, ours.until, ours.absentIn]).toEqual([type, until, absentIn]);
      expect(ours.defaults).toEqual(defaults.map(({ default: normal, ...others }) => ({ normal, ...others })));
    }
  });
});
