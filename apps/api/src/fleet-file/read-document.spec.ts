import { configuration } from '#contract';
import { MAX_REMARKS, readDocument } from './read-document.js';

const named = (count, valueOf) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`n${index}`, valueOf(index)]));
const withPolicies = (count, policyOf) => named(count, (index) => ({ policy: policyOf(index) }));
const read = (document) => readDocument(configuration.parse(document), 0);

describe('a huge fleet file that is wrong throughout', () => {
  it('is checked only as far as its first wrong fields, also where the errors lie within a union', () => {
    const { error } = configuration.safeParse({
      devices: withPolicies(100, () => ({ constants: named(1000, () => null) })),
    });
    expect(error.issues.map(({ path }) => path.join('.'))).toEqual(['devices.n0.policy.constants']);
  });

  it('is read only as far as the errors that are listed', () => {
    const { errors } = read({ devices: withPolicies(5000, () => ({ constants: 'idle_too=1h' })) });
    expect(errors).toHaveLength(MAX_REMARKS + 1);
  });
});

describe('the warnings of a fleet file', () => {
  const placesOf = (document) => read(document).warnings.map(({ path }) => path.slice(0, 2).join('.'));

  it('are bounded, and all its policies are still read', () => {
    const { warnings, rules } = read({
      devices: withPolicies(1000, (index) => ({ constants: `idle_to=${index + 7}h` })),
    });
    expect([warnings.length, rules.policies.length]).toEqual([MAX_REMARKS, 1000]);
  });

  it('name each group that has the same fault', () => {
    const groups = withPolicies(2, () => ({ constants: 'idle_to=8h' }));
    expect(placesOf({ groups })).toEqual(['groups.n0', 'groups.n1']);
  });

  it("do not repeat the fleet's for each group that inherits it", () => {
    const groups = withPolicies(2, () => ({ lightEnabled: false }));
    expect(placesOf({ policy: { constants: 'idle_to=8h' }, groups })).toEqual(['policy.constants']);
  });
});
