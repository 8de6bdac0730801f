import constants from './fixtures/constants.json' with { type: 'json' };
import { advance, CONSTANT_KEYS, definitionOf, describeDevice, initialState, simulate } from './index.js';
import { allTraces, asTraceRows, isRandom } from './testing/traces.js';

const traces = allTraces();

it('has all the traces that the README counts', () => expect(traces).toHaveLength(1719));

it("has each of Android's constants, with its defaults at every level", () => {
  expect(CONSTANT_KEYS).toEqual(Object.keys(constants));
  for (const key of CONSTANT_KEYS) {
    const { type, until, absentIn, defaults } = constants[key];
    const ours = definitionOf(key);
    expect([ours.type, ours.until, ours.absentIn]).toEqual([type, until, absentIn]);
    expect(ours.defaults).toEqual(defaults.map(({ default: normal, ...others }) => ({ normal, ...others })));
  }
});

describe.each([...new Set(traces.map(({ api }) => api))])("Android's own traces of API %i", (api) => {
  const ofLevel = traces.filter((trace) => trace.api === api);

  it.each(ofLevel)('$name', (trace) => {
    expect(asTraceRows(simulate(trace))).toEqual(trace.expect);
  });

  it('come out the same when the state passes through JSON around every input', () => {
    for (const trace of ofLevel.filter((each) => !isRandom(each))) {
      const device = describeDevice({ ...trace.device, api, constants: trace.constants });
      let state = initialState(device);
      const rows = [];
      const run = (inputs, until) => {
        const result = advance(device, Object.freeze(JSON.parse(JSON.stringify(state))), inputs, until);
        state = result.state;
        rows.push(...asTraceRows(result.transitions));
      };
      for (const input of trace.events.filter(({ t }) => t <= trace.until)) {
        run([], input.t);
        run([input], input.t);
      }
      run([], trace.until);
      expect(rows).toEqual(trace.expect);
    }
  });
});
