import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';
import { Api } from '../support/service.ts';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

export const browserAvailable = executablePath !== undefined;
if (!browserAvailable) console.warn('chromium is not on PATH, so the tests of the workbench are skipped.');

const FLAGS = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);
const SCREEN = { width: 1366, height: 800 };
const PHONE_WIDTH = 375;
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

let browser: Promise<Browser> | undefined;
const pages: Page[] = [];
/** Console errors, which include breaches of the content security policy, and requests that leave the service. */
let complaints: string[] = [];

let provoked: number[] = [];

afterEach(async () => {
  const seen = complaints.filter((text) => !provoked.some((status) => text.includes(`status of ${status}`)));
  for (const page of pages.splice(0)) await page.context().close();
  complaints = [];
  provoked = [];
  expect(seen).toEqual([]);
});
afterAll(async () => (await browser)?.close());

/** Chromium logs every refusal. A test that provokes one says so; any other fails it. */
export const allowRefusal = (status: number) => provoked.push(status);

export async function signIn(page: Page, key: string) {
  await page.getByLabel('API key').fill(key);
  await button(page, 'Sign in').click();
}

/** A new browser profile at `path`, signed in if `api` has a key. It may also go to `provider`. */
export async function open(api: Api, path = '/', provider?: string) {
  browser ??= chromium.launch({ executablePath, args: FLAGS });
  const context = await (await browser).newContext({ baseURL: api.url, viewport: SCREEN });
  const page = await context.newPage();
  pages.push(page);
  page.setDefaultTimeout(30_000);
  page.on('console', (message) => message.type() === 'error' && complaints.push(`${page.url()}: ${message.text()}`));
  page.on('pageerror', (error) => complaints.push(`${page.url()}: ${error.stack}`));
  page.on('request', (request) => {
    if (![api.url, provider].includes(new URL(request.url()).origin)) complaints.push(`Fetched ${request.url()}`);
  });
  await page.goto(path);
  if (api.key) {
    await signIn(page, api.key);
    await page.getByRole('navigation', { name: 'Main' }).waitFor();
  }
  return page;
}

/** A new browser profile that has been through the provider's sign-in as that account. */
export async function openAs(account: string, url: string, provider: string, path = '/') {
  const page = await open(new Api(url, null), path, provider);
  await link(page, 'Sign in with your account').click();
  await page.getByLabel('Account', { exact: true }).fill(account);
  await button(page, 'Continue').click();
  await page.waitForURL(({ origin }) => origin === url);
  return page;
}

export const button = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true });
export const link = (within: Page | Locator, name: string) => within.getByRole('link', { name, exact: true });
export const rows = (page: Page, table: string) =>
  page.getByRole('region', { name: table, exact: true }).locator('tbody tr');

/** Waits until something reads as expected; the element's text has its white space folded. */
export const textOf = (locator: Locator, message?: string) =>
  expect.poll(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim(), {
    message,
    timeout: 30_000,
  });
export const countOf = (locator: Locator) => expect.poll(() => locator.count(), { timeout: 30_000 });

export async function settled(page: Page) {
  await page.locator('h1').waitFor();
  await countOf(page.locator('[aria-busy=true]')).toBe(0);
}

/** What axe-core finds wrong with the page as it stands, best practices included. */
export async function violations(page: Page): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(AXE);
  return page.evaluate(`axe.run({ resultTypes: ['violations'] }).then(({ violations }) =>
    violations.flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => [id, html, failureSummary].join(' | '))))`);
}

/** The page passes axe, and fits a phone. */
export async function expectFit(page: Page): Promise<void> {
  await settled(page);
  expect.soft(await violations(page), page.url()).toEqual([]);
  await page.setViewportSize({ ...SCREEN, width: PHONE_WIDTH });
  await expect
    .poll(() => page.evaluate('document.documentElement.scrollWidth'), { message: page.url(), timeout: 10_000 })
    .toBe(PHONE_WIDTH);
  await page.setViewportSize(SCREEN);
}

export async function download(page: Page, format: string) {
  await button(page, 'Export').click();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: format }).click(),
  ]);
  return { name: file.suggestedFilename(), content: readFileSync(await file.path()) };
}
