import { expect, onTestFinished, test } from 'vitest';
import { zip } from '../intake/support.ts';
import { ERP, erpFiles } from '../reading/support.ts';
import { startService } from '../support/service.ts';
import { allowRefusal, browserAvailable, button, link, open, rows, textOf, violations } from './browser.ts';

const upload = (page, files) =>
  page
    .getByLabel('Drop files here')
    .setInputFiles(
      Object.entries(files).map(([name, content]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) })),
    );
const OUTCOMES = ['infloat', 'balanced', 'adjusted', 'balanced', 'balanced'];

test.skipIf(!browserAvailable)('from an empty service to a preview, with the exports of an ERP', async () => {
  const service = await startService();
  onTestFinished(() => service.stop());
  const { api } = service;
  const page = await open(api, '/intake');
  const dialog = page.getByRole('dialog');
  const checklist = page.getByRole('list', { name: 'What a run needs' });
  const staged = (name) => page.getByRole('listitem', { name });
  const choose = (label, option) => dialog.getByLabel(label, { exact: true }).selectOption({ label: option });
  async function startRun() {
    await button(page, 'Send and start a run').click();
    await page.waitForURL(/\/runs\/\d+$/);
    return api.settled(`/v1${new URL(page.url()).pathname}`);
  }
  async function expectPreview() {
    const { id, warnings } = await startRun();
    await textOf(page.locator('.stat', { hasText: 'Gross adjustments' }).locator('.figure')).toBe('$40.00');
    expect((await api.all(`/v1/runs/${id}/lines`)).map(({ outcome }) => outcome)).toEqual(OUTCOMES);
    expect(warnings).toEqual([]);
    await api.call('DELETE', `/v1/runs/${id}`);
    await page.goto('/intake');
  }

  await textOf(checklist).toMatch(/^Activities Missing Item catalog Missing Owner balances Missing/);
  const { 'run.json': _run, ...exports } = erpFiles();
  await upload(page, exports);
  await textOf(checklist).toMatch(/Item catalog Among these files Owner balances Missing/);
  await textOf(staged('stock-overview.csv')).toContain(
    'looks like a batch, but is a table with no header that we know',
  );
  await page.getByLabel('Activity RIC').fill('SMS');
  await page.getByLabel('Cutoff').fill('2026-05-12');

  // A mapping that is not whole yet is refused by its preview.
  await button(staged('stock-overview.csv'), 'Map columns').click();
  await textOf(rows(page, "The file's first rows").first()).toBe('5305010000001 1000 0001 60 0');
  await choose('This file holds', 'Owner balances');
  await choose('NSN', 'Material');
  await textOf(dialog).toContain('It has no column for condition');
  await choose('Quantity', 'Unrestricted');
  await choose('Condition', 'The same in every row…');
  await dialog.getByLabel('Condition is always').fill('A');
  await textOf(dialog).toContain('The first records are all accepted');
  await dialog.getByLabel('Save it as').fill('ERP stock');
  await button(dialog, 'Use this mapping').click();
  await textOf(staged('stock-overview.csv')).toMatch(/with the mapping ERP stock.*Left out Plant, SLoc, In transfer/);

  await button(staged('material-documents.csv'), 'Map columns').click();
  await choose('This file holds', 'Owner history');
  const columns = {
    DIC: 'MvT',
    NSN: 'Material',
    Quantity: 'Qty in UnE',
    'Document number': 'Reference',
    Date: 'Pstng Date',
  };
  for (const [field, column] of Object.entries(columns)) await choose(field, column);
  await choose('Condition', 'The same in every row…');
  await dialog.getByLabel('Condition is always').fill('A');
  await dialog.getByLabel('Translate DIC').check();
  for (const [from, to] of Object.entries({ 101: 'D4S', 261: 'D7A', 262: 'D7A', 311: 'skip' }))
    await dialog.getByLabel(`${from} means`).fill(to);
  await choose('A minus means', 'A decrease');
  await choose('Dates are written', 'Day first');
  await textOf(dialog).toContain('The first records are all accepted');
  expect(await violations(page)).toEqual([]);
  await dialog.getByLabel('Save it as').fill('ERP movements');
  await button(dialog, 'Use this mapping').click();
  await textOf(checklist).not.toContain('Missing');
  expect(await violations(page)).toEqual([]);
  allowRefusal(422);
  await expectPreview();

  // Next time the headers choose the mappings, from a zip as well.
  await upload(page, { 'may.zip': zip(exports) });
  await textOf(staged('may.zip/material-documents.csv')).toContain('with the mapping ERP movements');
  await page.getByLabel('Activity RIC').fill('SMS');
  await page.getByLabel('Cutoff').fill('2026-05-12');
  await expectPreview();

  // run.json fills in the form.
  await page.getByLabel('Choose a folder').setInputFiles(ERP);
  await textOf(staged('stock-overview.csv')).toContain('with the mapping given for it');
  expect(await page.getByLabel('Cutoff').inputValue()).toBe('2026-05-12');
  expect(await page.getByLabel('As of').inputValue()).toBe('2026-05-14');
  await expectPreview();

  // A short date that would land a year late is pointed out, and a run that fails leads to its rejects.
  const june = 'nsn,ui,cc,qty,cutoff\n5305010000001,EA,A,5,2025-06-10\n5.3E+12,EA,A,5,2025-06-10\n';
  await upload(page, {
    'depot.csv': june,
    'owner-balances.csv': 'nsn,cc,qty\n5305010000001,A,5\n',
    'owner-history.csv': 'dic,nsn,qty,doc,cc,date\nD7A,5305010000001,1,N1,A,160\n',
  });
  await page.getByLabel('Activity RIC').fill('SMS');
  await expect.poll(() => page.getByLabel('Cutoff').inputValue()).toBe('2025-06-10');
  expect(await page.getByLabel('As of').inputValue()).toBe('2025-06-24');
  await page.getByLabel('As of').fill('2026-07-01');
  await textOf(page.getByRole('main')).toContain('Day 160 would be read as 9 Jun 2026');
  await page.getByLabel('As of').fill('2025-06-12');
  await textOf(staged('depot.csv')).toContain('1 of the first 2 records would be rejected. Line 3');
  await page.getByLabel('DZH announced').fill('2');
  const { stoppedBy } = await startRun();
  await link(page, `See what was rejected in batch ${stoppedBy[0]}`).click();
  await textOf(page.getByRole('main')).toContain('5.3E+12');

  await page.goto('/intake/mappings');
  await textOf(rows(page, 'Mappings')).toMatch(/ERP movements Owner history.*ERP stock Owner balances/);
  expect(await violations(page)).toEqual([]);
});
