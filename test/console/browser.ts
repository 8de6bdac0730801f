import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { programs } from '../support/requirements.js';

/** Keeps Chromium from calling home. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** A test's page does not live long enough for optimised code to repay its compiling. */
const UNOPTIMISED = '--js-flags=--max-opt=1';

export function launchBrowser() {
  return chromium.launch({ executablePath: programs.chromium, args: [...QUIET, UNOPTIMISED] });
}

/**
 * A page in a fresh profile. `complaints` collects console errors, which include breaches of the content security
 * policy, uncaught errors, and requests to any other origin.
 */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({
    baseURL: url,
    viewport: { width: 1400, height: 900 },
    timezoneId: 'Europe/Oslo',
    reducedMotion: 'reduce',
    ...options,
  });
  const page = await context.newPage();
  const complaints = [];
  page.on('console', (message) => {
    if (message.type() === 'error') complaints.push(`${message.text()} (${message.location().url})`);
  });
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== url) complaints.push(`A request went to ${request.url()}`);
  });
  return { page, complaints };
}

/** Drops the complaints that a test has provoked on purpose. */
export function excuse(complaints, pattern) {
  complaints.push(...complaints.splice(0).filter((complaint) => !pattern.test(complaint)));
}

/** Waits until the page has its heading and nothing on it is loading. */
export async function settled(page) {
  await page.getByRole('heading', { level: 1 }).waitFor();
  await page.waitForFunction(() => !document.querySelector('[aria-label=Loading]'));
}

export async function visit(page, address) {
  await page.goto(address);
  await settled(page);
}

/** Like `visit`, as the browser's Back button does it: the console follows the address without being loaded again. */
export async function move(page, address) {
  await page.evaluate((to) => {
    history.pushState(null, '', to);
    dispatchEvent(new PopStateEvent('popstate'));
  }, address);
  // The innermost link that is marked as current changes together with the view.
  await page.waitForFunction(
    () => [...document.querySelectorAll('a[aria-current=page]')].at(-1)?.pathname === location.pathname,
  );
  await settled(page);
}

/** What axe finds wrong with the page, one line for each element. */
export async function accessibilityFaults(page) {
  if (await page.evaluate('!globalThis.axe')) await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
}

export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const panel = (page, name) => page.getByRole('region', { name, exact: true });
export const select = (within, name) => within.getByRole('combobox', { name, exact: true });
export const row = (within, text) => within.getByRole('row').filter({ hasText: text });

/** Picks an option of a select. */
export async function choose(page, field, option) {
  await field.click();
  await page.getByRole('option', { name: option }).click();
}

/** Presses a button of the open dialog, and waits for the dialog to go. */
export async function confirm(page, name) {
  const dialog = page.getByRole('dialog');
  await button(dialog, name).click();
  await dialog.waitFor({ state: 'detached' });
}
