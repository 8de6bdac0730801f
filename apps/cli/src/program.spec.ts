import { isDeepStrictEqual } from 'node:util';
import { buildProgram, withConnectionLast } from './program.js';

function withDescendants(command, path = []) {
  return [
    [path.join(' '), command],
    ...command.commands.flatMap((child) => withDescendants(child, [...path, child.name()])),
  ];
}

function helpOf(command) {
  let text = '';
  command.configureOutput({ writeOut: (chunk) => (text += chunk) }).outputHelp();
  return text;
}

describe.each(withDescendants(buildProgram()))('dozefleet %s --help', (path, command) => {
  it('describes the command and gives an example of it', () => {
    expect(command.description()).not.toBe('');
    expect(helpOf(command).split(/^Examples?:$/m)[1]).toContain(`dozefleet ${path}`);
  });
});

describe('the flags of every command', () => {
  const SAMPLES = [
    ['1', '2'],
    ['2020', '2021'],
    ['30', '31'],
    ['1h', '2h'],
    ['a=1', 'b=2'],
    ['presence', 'whitelist'],
    ['a@example.com', 'b@example.com'],
    ['{"a":1}', '{"b":2}'],
    ['mqtt://a', 'mqtt://b'],
    ['Europe/Oslo', 'UTC'],
    ['22:00-06:00', '08:00-16:00'],
  ];

  /** A command keeps what it has parsed, so it is good for one reading. */
  function parse(path, typed, program = buildProgram()) {
    const [, command] = withDescendants(program).find(([name]) => name === path);
    command.configureOutput({ writeErr: () => undefined }).parseOptions(typed);
    return command.opts();
  }

  function attempt(read) {
    try {
      return { value: read() };
    } catch (error) {
      return { error: error.message };
    }
  }

  it('combine or are refused when repeated, and never keep only the last', () => {
    const flags = withDescendants(buildProgram()).flatMap(([path, command]) =>
      command.options
        .filter(({ required, optional }) => required || optional)
        .map((option, index) => ({ path, option, index })),
    );
    const programs = [];
    const outcomes = flags.map(({ path, option, index }) => {
      const alone = (text) => attempt(() => (option.parseArg ? option.parseArg(text) : text));
      const pair = [option.argChoices?.slice(0, 2) ?? [], ...SAMPLES].find(
        (texts) => texts.length === 2 && texts.every((text) => !alone(text).error),
      );
      if (!pair) return [`${path} ${option.long}`, 'add two values that it takes to SAMPLES'];
      const typed = pair.flatMap((text) => [option.long, text]);
      const both = attempt(() => parse(path, typed, (programs[index] ??= buildProgram()))[option.attributeName()]);
      const loses = pair.some((text) => isDeepStrictEqual(alone(text), both));
      return [`${path} ${option.long}`, both.error?.includes('more than once') || (!both.error && !loses)];
    });
    expect(outcomes.length).toBeGreaterThan(300);
    expect(outcomes.filter(([, outcome]) => outcome !== true)).toEqual([]);
  });

  it('are refused when they contradict each other, but not when they agree', () => {
    expect(() => parse('devices set', ['--group', 'a', '--no-group'])).toThrow('--group and --no-group cannot both');
    expect(() => parse('devices set', ['-l', 'a=1', '-l', 'a=2'])).toThrow('another value');
    expect(parse('status', ['-g', 'a', '--group=a', '--json', '--json'])).toMatchObject({ group: 'a', json: true });
  });

  it("take the people's words as well as the values", () => {
    const modeOf = (word) => parse('status', ['--mode', word]).mode;
    expect(['Awake', 'none', 'window', 'deep idle'].map(modeOf)).toEqual(['none', 'none', 'maintenance', 'deep']);
    expect(() => modeOf('asleep')).toThrow(/Allowed choices are none, .*awake/);
  });
});

it('does not save at once a policy that was given a time', async () => {
  const typed = ['policy', 'set', 'idle_to=2h', '--at', '2030-01-01', '--url', ''];
  await expect(buildProgram().parseAsync(typed, { from: 'user' })).rejects.toThrow('--at goes with --dry-run');
});

it('gives the help of a command of two words', async () => {
  const write = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
  await buildProgram().parseAsync(['help', 'policy', 'set'], { from: 'user' });
  const [[text]] = write.mock.calls;
  write.mockRestore();
  expect(text).toMatch(/^Usage: dozefleet policy set /);
});

it.each([
  ['--url U --key=K groups list', 'groups list --url U --key=K'],
  ['--key K status -- -odd', 'status --key K -- -odd'],
  ['status --url U a', 'status --url U a'],
])('reads "%s" as "%s"', (typed, meant) => {
  expect(withConnectionLast(typed.split(' '))).toEqual(meant.split(' '));
});
