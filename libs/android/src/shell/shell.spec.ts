import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import {
  addTemporaryEntry,
  CommandError,
  commandSucceeded,
  controlCommand,
  findPackage,
  parseBattery,
  parseClock,
  parseIdentity,
  parseRestricted,
  parseStoredConstants,
  parseZone,
  setUserEntry,
  writeConfigValue,
  writeConstantsString,
} from './index.js';
import { shell } from './quote.js';

const STRING = 'device_idle_constants';

describe('values in commands', () => {
  it('reach a program through a real shell just as they were given', () => {
    const values = [
      "it's",
      '$HOME',
      '*',
      '~',
      '',
      ...fc.sample(fc.string({ maxLength: 12 }), { seed: 7, numRuns: 200 }),
    ];
    const printed = execFileSync('sh', ['-c', shell`printf '%s\n' ${values}`], { encoding: 'utf8' });
    expect(printed.split('\n').slice(0, -1)).toEqual(values);
  });

  it.each(['com.example; echo', '-r', 'com.example.mail\n', '$(id)', ''])('refuse the package name %j', (name) => {
    expect(() => setUserEntry(name, true)).toThrow(CommandError);
    expect(() => addTemporaryEntry(33, name, 1000)).toThrow(CommandError);
    expect(() => findPackage(name)).toThrow(CommandError);
  });

  it.each([
    ['a key with a space', () => writeConfigValue('idle to', '1')],
    ['a line break', () => writeConfigValue('idle_to', '1\n')],
    [
      'a comma, which would start another pair',
      () => writeConstantsString(STRING, new Map(), new Map([['a', '1,b=2']])),
    ],
    ['more than a packet holds', () => writeConfigValue('idle_to', '1'.repeat(4000))],
    ['a fraction of a millisecond', () => addTemporaryEntry(33, 'com.example.mail', 0.5)],
  ])('refuse %s', (_, make) => expect(make).toThrow(CommandError));
});

describe('commands to the machines', () => {
  it.each([
    [23, { name: 'disable', mode: 'all' }, 'disable'],
    [24, { name: 'disable' }, 'disable all'],
    [33, { name: 'step', mode: 'all' }, 'step deep'],
    [33, { name: 'force-idle', mode: 'light' }, 'force-idle light'],
    [34, { name: 'force-active', mode: 'deep' }, 'force-active'],
  ])('on API %i %j is "%s"', (api, command, words) => {
    expect(controlCommand(api, command)).toBe(`dumpsys deviceidle ${words}`);
  });

  it.each([
    ['enable', 'Deep idle mode enabled\nLight idle mode enable\n', true],
    ['disable', '', true],
    ['disable', 'Unknown idle mode: both', false],
    ['step', 'Stepped to: IDLE', true],
    ['step', '', false],
    ['force-idle', 'Unable to go deep idle; stopped at INACTIVE', false],
    ['unforce', 'Light state: ACTIVE, deep state: ACTIVE', true],
  ])('%s that prints %j succeeded: %s', (name, output, succeeded) => {
    expect(commandSucceeded(name, output)).toBe(succeeded);
  });
});

describe('answers', () => {
  it.each([
    [STRING, 'null\n', {}],
    [STRING, 'idle_to=1, vendor=a: b\r\n', { idle_to: '1', vendor: 'a: b' }],
    [STRING, 'idle_to=1,,\n', {}],
    [STRING, "cmd: Can't find service: settings\n", null],
    ['device_config', 'idle_to=1\nidle_factor=2\n', { idle_to: '1', idle_factor: '2' }],
    ['device_config', 'java.lang.SecurityException: denied, uid=2000\n', null],
  ])('of %s: %j', (store, output, pairs) => {
    expect(parseStoredConstants(store, output)).toEqual(pairs && new Map(Object.entries(pairs)));
  });

  it('give the clock with its resolution', () => {
    expect(parseClock('1741914123.456789\r\n')).toEqual({ epochMs: 1741914123456, resolutionMs: 1 });
    expect(parseClock('1741914123\n')).toEqual({ epochMs: 1741914123000, resolutionMs: 1000 });
    expect(parseZone('-0330\n')).toBe(-12_600_000);
  });

  it.each([
    ['com.example.mail\r\ncom.example.chat\r\n', ['com.example.mail', 'com.example.chat']],
    ['No operations.\n', []],
    ['', []],
  ])('give the restricted apps of %j', (output, names) => {
    expect(parseRestricted(output)).toEqual(names);
  });

  it.each([parseClock, parseZone, parseIdentity, parseBattery, parseRestricted])(
    'are null from %p for an error',
    (parse) => {
      expect(parse('/system/bin/sh: not found\n')).toBeNull();
    },
  );
});
