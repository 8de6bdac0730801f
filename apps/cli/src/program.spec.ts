import { buildProgram } from './program.js';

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
