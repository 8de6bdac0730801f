import { advance, describeDevice, initialState, simulate } from './index.js';
import { asTraceRows, namedTraces } from './testing/traces.js';

const traces = namedTraces();

describe.each([...new Set(traces.map(({ api }) => api))])("Android's own traces of API %i", (api) => {
  const ofLevel = traces.filter((trace) => trace.api === api);

  it.each(ofLevel)('$name', (trace) => {
    expect(asTraceRows(simulate(trace))).toEqual(trace.expect);
  });

  it('come out the same when the state passes through JSON around every input', () => {
    for (const trace of ofLevel) {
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
