import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ADMIN_KEY, Api, CASES, startService } from '../support/service.ts';
import {
  allowRefusal,
  browserAvailable,
  button,
  countOf,
  link,
  open,
  rows,
  signIn,
  textOf,
  violations,
} from './browser.ts';

const FILES = [
  'depot.txt',
  'violations.txt',
  'owner-history.txt',
  'owner-balances.csv',
  'items.csv',
  'supply-classes.csv',
  'activities.csv',
];

/** A letter O in the owner's first quantity makes a reject, and a transaction of no known kind makes a warning. */
const spoil = (history) => `${history.replace('EA00012', 'EA0O012')}ZZZ${history.slice(3, 80)}\n`;

/** From E-024P's examples. */
function file(name) {
  const text = readFileSync(join(CASES, 'e024p-examples', name), 'utf8');
  return {
    name,
    mimeType: 'text/plain',
    buffer: Buffer.from(name === 'owner-history.txt' ? spoil(text) : text),
  };
}

test.skipIf(!browserAvailable)(
  'from sign-in through upload, preview, posting and correction to the overview',
  { timeout: 240_000 },
  async () => {
    const service = await startService();
    onTestFinished(() => service.stop());
    const { api } = service;
    const page = await open(new Api(api.url, null), '/?range=all');
    const main = page.getByRole('main');
    const dialog = page.getByRole('dialog');
    const go = (name) => link(page.getByRole('navigation', { name: 'Main' }), name).click();
    const stat = (label) => page.locator('.stat', { hasText: label }).locator('.figure');

    await signIn(page, 'not-the-key');
    await textOf(page.getByRole('alert')).toContain('The key is not known');
    allowRefusal(401);
    expect(await violations(page)).toEqual([]);
    await signIn(page, ADMIN_KEY);
    await textOf(main).toContain('No data');
    await textOf(main).not.toContain('0%');

    // Each file's kind is told, and they are sent in the order that loading needs.
    await go('Intake');
    await page.getByLabel('Drop files here').setInputFiles(FILES.map(file));
    for (const name of FILES) {
      const kind = page.getByRole('listitem', { name }).getByLabel('Kind');
      await expect.poll(() => kind.inputValue(), { timeout: 30_000 }).toBe(name.split('.')[0]);
    }
    await page.getByLabel('Cutoff').fill('1996-08-13');
    await page.getByLabel('DZH announced').fill('15');
    await page.getByLabel('As of').fill('1996-08-14');
    expect(await violations(page)).toEqual([]);
    await button(page, 'Send 7 files').click();
    await countOf(rows(page, 'Batches').filter({ hasText: 'Loaded' })).toBe(7);

    // The reject holds its line, so the first preview is short of the gain of 52.
    await go('Runs');
    await button(page, 'Start a run').click();
    await dialog.getByLabel('Activity').selectOption('SMS');
    await dialog.getByLabel('Cutoff', { exact: true }).fill('1996-08-13');
    await dialog.getByText('More options').click();
    await dialog.getByLabel('Posting date').fill('1996-08-14');
    await button(dialog, 'Start').click();
    await textOf(stat('Gross adjustments')).toBe('$62,680.00');
    await textOf(main).toContain('a rejected record names the stock number');

    await go('Intake');
    await link(page, '1 rejected').click();
    await textOf(page.locator('mark')).toBe('0O012');
    await button(page, 'Mend').click();
    await page.keyboard.type('00012');
    expect(await violations(page)).toEqual([]);
    await page.keyboard.press('Enter');
    await textOf(main).toContain('No open rejects');

    await go('Runs');
    await link(page, 'Run 1').click();
    await textOf(page.getByRole('alert')).toContain('It cannot be posted as it stands');
    expect(await button(page, 'Post run').isDisabled()).toBe(true);
    await button(page, 'Run again').click();
    await textOf(stat('Gross adjustments')).toBe('$63,200.00');
    await textOf(rows(page, 'Largest adjustments').first()).toMatch(/5305-00-000-0106.*\+1,700/);
    await button(page, 'Post run').click();
    await dialog.getByLabel('I have read the warnings').check();
    expect(await violations(page)).toEqual([]);
    await button(dialog, 'Post').click();
    await textOf(page.locator('.page-head .badge')).toBe('Posted');

    // E-024P 2e(3): of the gain of 1,200, the depot's D8A accounts for 700 and the backed-out correction for 500.
    await link(page, 'F-024D-1').click();
    await link(page, '5305-00-000-0105').click();
    await textOf(page.locator('.arithmetic tfoot')).toBe('Difference +700 −500 +1,200');
    await textOf(page.locator('.pair', { hasText: 'No match at the owner' })).toMatch(/D8A.*\+700/);
    const finding = page.locator('.finding', { hasText: 'Missing at the owner' });
    await button(finding, 'Preview correction').click();
    await finding.getByRole('button', { name: /D8A \+700 at the depot/ }).click();
    await textOf(page.locator('.opened')).toContain('DZKS9C');

    await finding.getByLabel('Posting date').fill('1996-11-08');
    await textOf(finding).toContain("8 Nov 1996 is in SMS's infloat window");
    await button(finding, 'Make correction').click();
    expect(await violations(page)).toEqual([]);
    expect(await api.all('/v1/corrections')).toEqual([]);
    await finding.getByLabel('Posting date').fill('1996-08-20');
    await countOf(finding.getByRole('checkbox')).toBe(0);
    await textOf(finding.locator('.draft')).toMatch(/Adjustment left \+1,200 \+500/);
    await button(finding, 'Make correction').click();
    await textOf(stat('Left after corrections')).toBe('+500');
    expect(await api.all('/v1/corrections')).toMatchObject([
      { cause: 'missing-at-owner', quantity: 700, date: '1996-08-20' },
    ]);

    await button(finding, 'Preview undoing it').click();
    await finding.getByLabel('Posting date').fill('1996-08-21');
    await button(finding, 'Undo correction').click();
    await textOf(stat('Left after corrections')).toBe('+1,200');

    const casesLeft = (await api.all('/v1/cases?status=active')).length - 1;
    for (const cause of ['Missing at the owner', 'Correction in the window']) {
      const next = page.locator('.finding', { hasText: cause });
      await button(next, 'Preview correction').click();
      await next.getByLabel('Posting date').fill('1996-08-22');
      await button(next, 'Make correction').click();
      await textOf(next.locator('.badge')).toBe('Corrected');
    }
    await textOf(main).toContain('Nothing is left');

    await go('Overview');
    await page.getByLabel('Cutoffs').selectOption('all');
    await textOf(stat('Gross adjustments')).toBe('$63,200.00');
    await textOf(stat('Net adjustments')).toBe('+$33,640.00');
    await textOf(page.getByRole('article', { name: 'SMS' })).toContain('100.0% Meets 99% goal');
    await textOf(stat('Cases to research')).toBe(`${casesLeft}`);

    await button(page, 'Sign out').click();
    await page.reload();
    await textOf(page.locator('h1')).toBe('Sign in to qlr');
  },
);
