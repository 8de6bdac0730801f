import { fixtures, read } from '../testing/index.js';
import { writtenValues } from './values.js';

const PAIRS = 'inactive_to=600000,idle_factor=1.5,wait_for_unlock=false';

describe('constants', () => {
  it.each([
    ['a string', fixtures.constants],
    ['device_config commands among others', fixtures.commands],
    [
      'a quoted settings command behind a prompt',
      `$ adb -s X shell settings put global device_idle_constants "${PAIRS}"`,
    ],
    [
      'a command over several lines',
      `settings put global device_idle_constants \\\n${PAIRS.replace(',', ',\\\n  ')}\n`,
    ],
    ['a row of settings list', `device_idle_constants=${PAIRS}\n`],
    ['device_config list', PAIRS.replaceAll(',', '\n')],
    [
      'a second write, which replaces the first',
      ['idle_to=1', PAIRS].map((pairs) => `settings put global device_idle_constants ${pairs}`).join('; '),
    ],
  ])('are read from %s', async (_form, text) => {
    const { settings } = await read(text);
    expect(writtenValues(settings, null)).toEqual({ inactive_to: 600_000, idle_factor: 1.5, wait_for_unlock: false });
    expect(settings.discarded).toBe(false);
  });

  it('are marked when a device would discard the string', async () => {
    expect((await read('inactive_to=1,,idle_to=2')).settings.discarded).toBe(true);
  });

  it('take ISO-8601 only on the levels that do', async () => {
    const { settings } = await read('inactive_to=PT30M');
    expect([29, 35].map((api) => writtenValues(settings, api))).toEqual([{ inactive_to: 1_800_000 }, {}]);
  });
});
