import { UnreadableFile } from '#android';
import type { Explanation } from '#contract';
import { constantExists, isConstantKey, knownApi } from '#doze';
import { readPolicy } from '#rules';
import { ASSUMED_SETUP, namedConstantsOf, withProfile } from '#timeline';
import { blindSpans, idleTotalsOf } from '#timeline/agreement';
import { Comparison } from '#timeline/what-if';
import { excerptOf } from './events.js';
import type { Interpretation } from './interpret.js';
import { spansOnWire } from './wire.js';

/** They are read and checked as a policy's are, since that is where they would go next. */
function constantsToTry(text: string, api: number) {
  const { policy, errors } = readPolicy({ constants: text });
  const absent = Object.keys(policy.constants).filter(
    (key) => isConstantKey(key) && !constantExists(key, knownApi(api)),
  );
  const faults = [...errors.map(({ message }) => message), ...absent.map((key) => `API ${api} has no ${key}.`)];
  if (faults.length > 0) throw new UnreadableFile(`These constants cannot be tried. ${faults.join(' ')}`);
  return policy.constants;
}

/** The file's inputs replayed under other constants, which go on top of the device's own. */
export function whatIfOf(interpretation: Interpretation, text: string): Explanation['whatIf'] {
  const { modelApi: api, profile } = interpretation;
  const constants = constantsToTry(text, api);
  const setup = withProfile(ASSUMED_SETUP, { ...profile, api });
  const excerpt = excerptOf(interpretation);
  const comparison = new Comparison();
  const spans = blindSpans(excerptOf(interpretation, { constants: { ...namedConstantsOf(setup), ...constants } }));
  if (!spans || !comparison.add(excerpt, excerpt.events[0]?.at ?? excerpt.until, setup, { constants })) {
    throw new UnreadableFile('These constants give more transitions than can be followed.');
  }
  return { constants, ...comparison.figures(), predicted: idleTotalsOf(spans), timeline: spansOnWire(spans) };
}
