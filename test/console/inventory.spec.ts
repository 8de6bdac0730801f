import { readFile } from 'node:fs/promises';
import { describeWith } from '../support/requirements.js';
import { eventually, startService } from '../support/service.js';
import {
  accessibilityFaults,
  button,
  choose,
  confirm,
  launchBrowser,
  openPage,
  panel,
  select,
  visit,
} from './browser.js';

describeWith('chromium', 'an inventory in the console', () => {
  let service, browser, page, complaints;
  const shown = () => panel(page, 'Devices').getByRole('link').allTextContents();
  const count = async (query) => (await service.client.get('/v1/device-count', { query })).devices;

  beforeAll(async () => {
    service = await startService();
    await service.request('PUT', '/v1/groups/oslo/whitelist/com.example.scan', { body: {} });
    browser = await launchBrowser();
    ({ page, complaints } = await openPage(browser, service.url));
    await visit(page, `/#key=${service.key}`);
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await service?.stop();
  });

  it('is previewed, follows a choice of column, and loads once its refused rows are left out', async () => {
    const rows = Array.from(
      { length: 60 },
      (_, index) => `0${index + 10};${index < 40 ? 'oslo' : 'bergen'};${index % 2}`,
    );
    const buffer = Buffer.from(['Serial;Depot;Floor', ...rows, '1.23E+11;oslo;1'].join('\n'));
    await page.getByRole('link', { name: 'Load inventory' }).click();
    await page.getByLabel('Inventory file').setInputFiles({ name: 'stock.csv', mimeType: 'text/csv', buffer });
    await page.getByText('Row 62: a spreadsheet').waitFor();
    await choose(page, select(page, 'Groups'), 'Depot');
    await page.getByText(/Creates \d groups?: .*bergen/).waitFor();
    expect([await button(page, 'Load 60 devices').isDisabled(), await count({})]).toEqual([true, 0]);
    expect(await accessibilityFaults(page)).toEqual([]);

    await page.getByLabel('Leave out the 1 refused row').check();
    await button(page, 'Load 60 devices').click();
    await panel(page, 'Devices').getByText('60 in all').waitFor();
  });

  it('is filtered, sorted and exported by what the address keeps, and the tiles follow', async () => {
    await choose(page, select(page, 'Group'), 'oslo');
    await choose(page, select(page, 'Labels'), 'floor=1');
    await choose(page, select(page, 'Reachability'), 'Unreachable now');
    await button(page, 'Columns').click();
    await page.getByLabel('Label floor').click();
    await page.keyboard.press('Escape');
    await button(panel(page, 'Devices'), 'Device').click();
    await page.waitForURL(/sort=-id/);
    await page.reload();

    await panel(page, 'Devices').getByText('20 matching devices').waitFor();
    await page.getByRole('columnheader', { name: 'floor' }).waitFor();
    await page.getByRole('button', { name: /^Unknown 20 / }).waitFor();
    expect((await shown()).slice(0, 2)).toEqual(['049', '047']);
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'CSV').click()]);
    const file = await readFile(await download.path());
    expect((await service.request('POST', '/v1/inventory', { body: file })).body).toMatchObject({
      devices: 20,
      unchanged: 20,
    });
  });

  it('has all matches moved, after saying what they lose', async () => {
    await visit(page, '/?group=oslo');
    await page.getByLabel('Select this page').check();
    await button(page, 'Select all 40').click();
    await button(page, 'Move').click();
    await select(page, 'To the group').fill('tromso');
    await page.getByText('40 devices lose the exemption of com.example.scan.').waitFor();
    await confirm(page, 'Move');
    expect(await count({ group: 'tromso' })).toBe(40);
  });

  it('has ticked rows labelled and deleted on a phone, where the search comes first', async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    await visit(page, '/');
    expect(await page.locator('main :is(input, button, a)').first().getAttribute('type')).toBe('search');
    const names = page.getByRole('navigation', { name: 'Sections' }).locator('span');
    expect(await names.evaluateAll((spans) => spans.filter((span) => span.clientWidth < span.scrollWidth).length)).toBe(
      0,
    );
    await page.getByRole('searchbox').fill('06');
    await eventually(async () => expect(await shown()).toHaveLength(10));

    for (const id of ['060', '061']) await page.getByLabel(`Select ${id}`).check();
    await button(page, 'Label').click();
    await select(page, /^Name/).fill('state');
    await page.getByLabel('Value', { exact: true }).fill('broken');
    await page.getByText('This is for 2 devices').waitFor();
    await confirm(page, 'Save');
    expect(await count({ label: 'state=broken' })).toBe(2);

    await page.getByLabel('Select 061').check();
    await button(page, 'Delete').click();
    await page.getByText('This deletes 1 device').waitFor();
    await confirm(page, 'Delete');
    expect([await count({ label: 'state=broken' }), await count({})]).toEqual([1, 59]);
  });

  it('gives analytics a grouping for a label that only the last of many devices has', async () => {
    const ids = Array.from({ length: 200 }, (_, index) => `spare-${index}`);
    await service.request('POST', '/v1/groups/spares/devices', { body: { ids } });
    await service.request('PUT', '/v1/devices/zeta', { body: { labels: { wing: 'east' } } });
    await visit(page, '/analytics');
    await choose(page, select(page, 'Grouping'), 'By label wing');
    await page.getByRole('cell', { name: 'east' }).waitFor();
  });
});
