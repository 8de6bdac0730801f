import { join } from 'node:path';
import { isolatedEnvironment } from '../support/cli.js';
import { startProcess } from '../support/processes.js';
import { projectRoot } from '../support/requirements.js';
import { startService } from '../support/service.js';

let service;
const started = [];

function start(example, ...args) {
  const env = isolatedEnvironment({ DOZEFLEET_URL: service.url, DOZEFLEET_KEY: service.key });
  started.push(startProcess(process.execPath, [join(projectRoot, 'examples', example), ...args], { env }));
  return started.at(-1);
}

beforeAll(async () => {
  service = await startService();
});
afterAll(async () => {
  await Promise.all(started.map((example) => example.stop()));
  await service.stop();
});

describe('the examples, in turn', () => {
  it('send telemetry', async () => {
    const { stdout, stderr } = await start('send-telemetry.js', 'kiosk').exited;
    expect(stdout + stderr).toMatch(/^kiosk is in mode deep; its next window opens at 2\S+Z\n$/);
  });

  it('reboot only the device that has been idle for long enough', async () => {
    await service.send({ deviceId: 'just-idle', at: Date.now() - 65 * 60_000, type: 'screen', on: false });
    expect(await start('reboot-when-idle.js', 'echo').exited).toMatchObject({
      code: 0,
      stdout: 'kiosk\nRebooted kiosk\n',
    });
  });

  it('hold a push until a window opens', async () => {
    const push = start('push-in-window.js', 'kiosk');
    await push.waitFor(/Waiting: kiosk is in mode deep/);
    expect(push.output.stdout).not.toContain('Push');
    await service.send({ deviceId: 'kiosk', at: Date.now(), type: 'command', name: 'step', mode: 'deep' });
    expect(await push.exited).toMatchObject({ code: 0, stdout: expect.stringContaining('Push to kiosk now') });
  });
});
