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
