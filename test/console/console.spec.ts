import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createDatabase } from '../support/database.js';
import { describeWith, projectRoot } from '../support/requirements.js';
import { eventually, startService } from '../support/service.js';
import {
  accessibilityFaults,
  button,
  choose,
  confirm,
  launchBrowser,
  openPage,
  panel,
  row,
  settled,
  visit,
} from './browser.js';
import { MARKUP, ODD_ID, seedFleet } from './fleet.js';

const VIEWS = [
  '/',
  ...['', '/apps?package=com.example.mail', '/whitelist', '/constants', '/commands', '/history'].map(
    (view) => `/devices/phone-2${view}`,
  ),
  ...['', '/out-of-step', '/requests'].map((view) => `/whitelist${view}`),
  '/policy?group=phones',
  ...['', '/time-to-idle', '/idle-endings', '/windows', '/never-deep', '/whitelist-exposure'].map(
    (view) => `/analytics${view}`,
  ),
  '/import',
  ...['', '/keys', '/webhooks', '/triggers', '/audit'].map((view) => `/settings${view}`),
];

// The tests follow one operator through one fleet, so each builds on those before it.
describeWith('chromium', 'the console', () => {
  let database, service, browser, page, complaints;
  const start = (environment = {}) =>
    startService({ DATABASE_URL: database.url, DOZEFLEET_WEBHOOK_ALLOW: '127.0.0.1', ...environment });
  const dialog = () => page.getByRole('dialog');

  /** Takes the complaints that a test has provoked on purpose. */
  function expectOnlyComplaints(pattern) {
    expect(complaints.splice(0).filter((complaint) => !pattern.test(complaint))).toEqual([]);
  }

  beforeAll(async () => {
    database = await createDatabase();
    service = await start();
    browser = await launchBrowser();
    ({ page, complaints } = await openPage(browser, service.url));
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await service?.stop();
    await database?.drop();
  });

  it('asks for a key, and says why it refuses one', async () => {
    const { key } = await service.client.post('/v1/keys', { body: { name: 'agent', role: 'ingest' } });
    await visit(page, '/');
    expect(await accessibilityFaults(page)).toEqual([]);
    for (const [typed, refusal] of [
      ['wrong', 'not known'],
      [key, 'has the role ingest'],
    ]) {
      await page.getByLabel('Key', { exact: true }).fill(typed);
      await page.keyboard.press('Enter');
      await page.getByText(refusal).waitFor();
    }
    expectOnlyComplaints(/401/);
  });

  it('signs in from a link, takes the key out of the address, and shows how to connect a device', async () => {
    await page.goto(`/#key=${service.key}`);
    await page.getByText('Connect your first device').waitFor();
    expect(page.url()).toBe(`${service.url}/`);
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it('follows the fleet without a reload', async () => {
    await seedFleet(service);
    await page.getByText('33 devices').waitFor();
    await page.getByRole('button', { name: /^Deep idle 3 / }).waitFor();

    await service.send([{ deviceId: 'kiosk-01', at: Date.now(), type: 'shutdown' }]);
    await page.getByRole('button', { name: /^Off 1 / }).waitFor();
    await row(page, 'kiosk-01').getByText('Off').first().waitFor();
  });

  it('pages, searches and filters the devices, and keeps the filters in the address', async () => {
    const listed = (ids) =>
      eventually(async () => expect(await panel(page, 'Devices').getByRole('link').allTextContents()).toEqual(ids));
    await button(page, 'Next').click();
    await listed([25, 26, 27, 28, 29, 30].map((number) => `kiosk-${number}`).concat('phone-1', 'phone-2'));

    await page.getByRole('button', { name: /^Deep idle/ }).click();
    await listed([ODD_ID, 'phone-1', 'phone-2']);
    await page.getByRole('searchbox').fill('pixel');
    await listed(['phone-1', 'phone-2']);
    await page.reload();
    await listed(['phone-1', 'phone-2']);

    await page.getByRole('searchbox').fill(`note=${MARKUP}`);
    await listed([ODD_ID]);
    await page.getByRole('searchbox').fill('no such thing');
    await page.getByText('No device matches').waitFor();
  });

  it('lights the current states, and gives a reason on hover', async () => {
    await visit(page, '/devices/phone-1?period=1h');
    await page.getByRole('img', { name: 'Deep machine: IDLE', exact: true }).waitFor();
    await page.getByRole('img', { name: 'Light machine: OVERRIDE' }).waitFor();

    const deepLane = { x: 150, y: 18 + 5.5 * 30 };
    await panel(page, 'Timeline').locator('canvas').hover({ position: deepLane });
    const { reason } = (await service.timeline('phone-1')).find(({ deep }) => deep === 'IDLE');
    await panel(page, 'Timeline').getByText('Deep: IDLE').waitFor();
    expect(await panel(page, 'Timeline').textContent()).toContain(`Reason${reason}`);
  });

  it('zooms the timeline by keyboard and by wheel', async () => {
    const nowMs = Date.now();
    const [from, to] = [3, 1].map((hours) => new Date(nowMs - hours * 3_600_000).toISOString());
    await visit(page, `/devices/phone-1?${new URLSearchParams({ from, to })}`);
    await button(page, 'Zoom in').press('Enter');
    await page.getByText('1 h in view').waitFor();
    await button(page, 'Show all').press('Enter');
    await page.getByText('in view').waitFor({ state: 'hidden' });

    await panel(page, 'Timeline').locator('canvas').hover();
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, -200);
    await page.keyboard.up('Control');
    await page.getByText('in view').waitFor();
  });

  it('answers what an app may do, before and after a command', async () => {
    await visit(page, '/devices/phone-1/apps');
    await page.getByLabel('Package').first().fill('com.example.game');
    await button(page, 'Check').click();
    await row(page, /^Network/)
      .getByText('Blocked', { exact: true })
      .waitFor();

    await page.getByRole('link', { name: 'Commands' }).click();
    await button(page, 'Send a command').click();
    await choose(page, dialog().getByLabel('Command', { exact: true }), /^disable/);
    await confirm(page, 'Send');
    await row(page, 'disable all').waitFor();

    await page.goBack();
    await row(page, /^Network/)
      .getByText('Allowed', { exact: true })
      .waitFor();
  });

  it('edits a whitelist, and says how many devices a removal touches', async () => {
    const own = async () =>
      (await service.client.get('/v1/groups/{name}/whitelist', { path: { name: 'kiosks' } })).items;
    await visit(page, '/whitelist');
    await choose(page, page.getByRole('combobox', { name: 'Scope' }), /^kiosks/);
    await page.getByText('The whitelist of group kiosks').waitFor();
    await button(page, 'Add an app').click();
    await dialog().getByLabel('Package').fill('not a package');
    await button(dialog(), 'Save').click();
    await dialog().getByText('must be an Android package name').waitFor();
    expectOnlyComplaints(/400/);
    expect(await accessibilityFaults(page)).toEqual([]);

    await dialog().getByLabel('Package').fill('com.example.menu');
    await dialog().getByLabel('Expires after').fill('7d');
    await confirm(page, 'Save');
    expect(await own()).toMatchObject([{ package: 'com.example.menu', tier: 'user', expiresAt: expect.any(String) }]);

    await button(row(page, 'com.example.menu'), 'Remove').click();
    await dialog().getByText('This touches 30 devices').waitFor();
    expect(await own()).toHaveLength(1);
    await confirm(page, 'Remove');
    expect(await own()).toEqual([]);
  });

  it('approves a request for a whole group, and shows what a device has yet to apply', async () => {
    await visit(page, '/whitelist/requests');
    await button(row(page, 'com.example.chat'), 'Approve').click();
    await choose(page, dialog().getByLabel('For', { exact: true }), 'group phones');
    await dialog().getByText('This touches 2 devices').waitFor();
    await confirm(page, 'Approve');

    await page.getByRole('link', { name: 'Out of step' }).click();
    await row(page, 'phone-2').getByText('com.example.chat').waitFor();
  });

  it('previews a policy, compares it, saves it and restores the one before', async () => {
    const constants = async () => (await service.client.get('/v1/policy')).constants;
    await visit(page, '/policy');
    const field = page.getByLabel('max_idle_to', { exact: true });
    await field.fill('soon');
    await page.getByText('This cannot be saved').waitFor();
    expect(await button(page, 'Save').isDisabled()).toBe(true);

    await field.fill('2h');
    await panel(page, 'Sleep and window ladder').getByText('was 4 h').waitFor();
    await button(page, 'Compare').click();
    await panel(page, 'What if').getByText('Replayed 33 devices').waitFor();
    expect(await constants()).toEqual({ max_idle_to: 4 * 3_600_000 });

    await button(page, 'Save').click();
    await dialog().getByText('This touches 33 devices').waitFor();
    await confirm(page, 'Save');
    expect(await constants()).toEqual({ max_idle_to: 2 * 3_600_000 });

    await button(row(page, 'Check in more often'), 'Restore').click();
    await confirm(page, 'Restore');
    expect(await constants()).toEqual({ max_idle_to: 4 * 3_600_000 });
  });

  it("does not save over somebody else's policy", async () => {
    await visit(page, '/policy?group=kiosks');
    await page.getByLabel('idle_to', { exact: true }).fill('30m');
    await service.client.put('/v1/groups/{name}/policy', { path: { name: 'kiosks' }, body: { deepEnabled: false } });
    await button(page, 'Save').click();
    await button(dialog(), 'Save').click();
    await dialog().getByRole('alert').waitFor();
    expect(await service.client.get('/v1/groups/{name}/policy', { path: { name: 'kiosks' } })).toMatchObject({
      deepEnabled: false,
    });
    expectOnlyComplaints(/412/);
  });

  it('groups a report and downloads it', async () => {
    await visit(page, '/analytics');
    await choose(page, page.getByRole('combobox', { name: 'Grouping' }), 'By model');
    await row(page, 'Pixel 8').waitFor();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      button(panel(page, 'By model'), 'CSV').click(),
    ]);
    expect(download.suggestedFilename()).toBe('residency.csv');
    expect(await readFile(await download.path(), 'utf8')).toMatch(/^Pixel 8,/m);
  });

  it("keeps users' text as text, in pages and in charts", async () => {
    await visit(page, `/analytics?${new URLSearchParams({ by: 'model', group: MARKUP })}`);
    await panel(page, 'By model')
      .locator('canvas')
      .hover({ position: { x: 500, y: 25 } });
    await panel(page, 'By model').locator('strong').getByText(MARKUP).waitFor();

    await visit(page, '/whitelist/requests');
    await page.getByRole('link', { name: ODD_ID }).click();
    await page.getByText(`note=${MARKUP}`).waitFor();
    await page.reload();
    await settled(page);
    expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe(ODD_ID);
    expect(await page.locator('main img').count()).toBe(0);
  });

  it('explains a file, then imports it and lands on its timeline', async () => {
    await visit(page, '/import');
    await page
      .getByLabel('Device file')
      .setInputFiles({ name: 'notes.txt', mimeType: 'text/plain', buffer: Buffer.from('milk, eggs') });
    await button(page, 'Import').click();
    await page.getByRole('alert').waitFor();
    expectOnlyComplaints(/400/);

    await page.getByLabel('Device file').setInputFiles(join(projectRoot, 'examples/battery-history.txt'));
    await button(page, 'Explain without storing').click();
    await panel(page, 'What the file says').locator('canvas').waitFor();
    expect((await service.request('GET', '/v1/devices/battery-history')).status).toBe(404);

    await button(page, 'Import').click();
    await page.getByText(/^Imported \d+ events/).waitFor();
    await panel(page, 'Timeline').locator('canvas').waitFor();
    expect(page.url()).toContain('/devices/battery-history?from=');
  });

  it('deletes a device after asking', async () => {
    await button(page, 'Delete').click();
    await dialog().getByText('This touches 1 device').waitFor();
    await confirm(page, 'Delete');
    await page.getByText('33 devices').waitFor();
    expectOnlyComplaints(/404.*battery-history/);
  });

  it('sets up a webhook and a trigger, and shows deliveries and the audit log', async () => {
    const receiver = createServer((_request, response) => response.end());
    await new Promise((resolve) => receiver.listen(0, '127.0.0.1', resolve));
    const url = `http://127.0.0.1:${receiver.address().port}/`;
    try {
      await visit(page, '/settings/webhooks');
      await button(page, 'New webhook').click();
      await dialog().getByLabel('URL').fill(url);
      await button(dialog(), 'Create').click();
      await dialog()
        .getByText(/^whsec_/)
        .waitFor();
      await confirm(page, 'Done');

      await page.getByRole('link', { name: url }).click();
      await button(page, 'Send a test').click();
      await confirm(page, 'Send');
      await row(page, 'webhook.test').getByText('Delivered').waitFor();
    } finally {
      receiver.close().closeAllConnections();
    }

    await page.getByRole('link', { name: 'Triggers' }).click();
    await button(page, 'New trigger').click();
    await dialog().getByLabel('Name').fill('Reboot');
    await dialog().getByLabel('For', { exact: true }).fill('12h');
    await choose(page, dialog().getByLabel('Call'), url);
    await confirm(page, 'Create');
    await row(page, 'Has been in deep idle for 12 h').waitFor();

    await page.getByRole('link', { name: 'Audit log' }).click();
    await button(row(page, 'trigger.create'), 'Details').click();
    await dialog().getByText('"name": "Reboot"').waitFor();
  });

  it('shows a viewer no controls, and signs it out once its key is revoked', async () => {
    await visit(page, '/settings/keys');
    await button(page, 'New key').click();
    await dialog().getByLabel('Name').fill('wall screen');
    await button(dialog(), 'Create').click();
    const key = await dialog().locator('pre').textContent();
    await confirm(page, 'Done');

    const viewer = await openPage(browser, service.url);
    await viewer.page.goto(`/#key=${key}`);
    const changing =
      /^(Add|Approve|Command|Delete|Disable|Edit|Enrol|Exempt|New|Override|Preset|Refuse|Remove|Restore|Save|Send)/;
    for (const view of [
      '/devices/phone-2/whitelist',
      '/devices/phone-2/commands',
      '/whitelist/requests',
      '/settings',
      '/settings/triggers',
      '/policy',
    ]) {
      await visit(viewer.page, view);
      expect([view, await viewer.page.getByRole('button', { name: changing }).allTextContents()]).toEqual([view, []]);
    }
    expect(await panel(viewer.page, 'Settings').locator('input').count()).toBe(0);
    expect(viewer.complaints).toEqual([]);

    await button(row(page, 'wall screen'), 'Revoke').click();
    await confirm(page, 'Revoke');
    await viewer.page.getByText('has been revoked').waitFor();
    await viewer.page.context().close();
  });

  it('works by keyboard', async () => {
    await visit(page, '/settings');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    // Past the five views, to the first button of the content.
    for (let presses = 0; presses < 6; presses++) await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await dialog().locator('[name=name]:focus').waitFor();
    await page.keyboard.type('vans\n');
    await row(page, 'vans').waitFor();
    await page.locator('button:focus', { hasText: 'New group' }).waitFor();
  });

  it.each(VIEWS.map((view, index) => [view, index % 2 ? 'dark' : 'light']))(
    'shows %s from its address, accessibly, in %s and at the width of a tablet',
    async (view, colorScheme) => {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width: 768, height: 1024 });
      await visit(page, view);
      expect(await page.locator('html').getAttribute('data-mantine-color-scheme')).toBe(colorScheme);
      expect(await button(page, 'Try again').count()).toBe(0);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(768);
      expect(await accessibilityFaults(page)).toEqual([]);
    },
  );

  it('says when there is no such device', async () => {
    await visit(page, '/devices/nobody');
    expect(await page.getByRole('alert').textContent()).toContain('nobody');
    expectOnlyComplaints(/404/);
  });

  it('keeps what it has while the service is away, and catches up when it is back', async () => {
    await visit(page, '/?search=kiosk-02');
    await service.stop();
    await page.getByText('The service cannot be reached').waitFor();
    expect(await row(page, 'kiosk-02').count()).toBe(1);

    service = await start({ PORT: new URL(service.url).port });
    await service.send([{ deviceId: 'kiosk-02', at: Date.now(), type: 'shutdown' }]);
    await row(page, 'kiosk-02').getByText('Off').first().waitFor();
    await page.getByText('The service cannot be reached').waitFor({ state: 'detached' });
    expectOnlyComplaints(/ERR_CONNECTION|ERR_INCOMPLETE|ERR_EMPTY_RESPONSE|503/);
  });
});
