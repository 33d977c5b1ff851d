import { parse } from 'csv-parse/sync';
import type { Route } from 'playwright-core';
import { readSheet } from 'read-excel-file/node';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { holdTable } from '../faults/support.ts';
import { query } from '../support/postgres.ts';
import { ADDED_PAIRS, BUSY_LINE, FORMULA, MARKUP, startWithBooks } from './books.ts';
import {
  allowRefusal,
  browserAvailable,
  button,
  countOf,
  download,
  expectFit,
  link,
  open,
  rows,
  settled,
  textOf,
} from './browser.ts';

const PAGES = {
  '/?range=all': 'Accuracy by depot',
  '/lines?figure=differences': 'at cost',
  '/inbox': 'No case is assigned to you',
  '/search?q=W25G1U6150': "The depot's history",
  '/calendar': 'DZH due',
  '/intake': 'Drop files here',
  '/intake/rejects': 'positions 25-29',
  '/intake/batches/1': 'Accepted',
  '/watch': 'No activity has been watched yet',
  '/settings/webhooks': 'QLR_WEBHOOK_HOSTS',
  '/runs': 'Run 2',
  '/runs/1': 'Largest adjustments',
  '/runs/1/lines': '5305-00-000-0115',
  '/runs/1/reports/F-024A': 'Error listing',
  '/runs/2/reports/F-024B': 'Quantity discrepancies',
  '/runs/2/reports/F-024C': 'Type III, unit of issue',
  '/runs/1/reports/F-024D-1': 'Litigation',
  '/runs/1/reports/F-024D-2': 'No lines here',
  '/runs/1/reports/F-024E': '$63,200.00',
  '/runs/1/held': 'No line is held',
  '/runs/1/records': 'RECONCILED',
  [BUSY_LINE]: 'No match at the depot',
  '/runs/1/lines/5305000000105/A': 'In flight: backed out',
  '/research': 'Missing at the owner',
  '/research/corrections': 'No corrections yet',
  '/research/questions': 'No question is open',
  '/research/approvals': 'No approvals here',
  '/reports/error-classes': 'No case was finished',
  '/settings/controls': 'A second person',
  '/settings/retention': 'Nothing would go',
  '/outstanding': 'Nothing is outstanding',
  '/inventories': 'ZJA',
  '/inventories/1': 'It lapsed after',
  '/inventories/count-sheet': 'Nothing waits to be counted',
  '/inventories/schedule': 'No schedule for this quarter',
  '/inventories/freezes': 'Lift freeze',
  '/items': '5305-00-000-0101',
  '/items/5305000000105': 'Posted reconciliations',
  '/reports?quarter=1996-Q3': 'Example depot',
  '/reports/causes': 'Held in violation',
  '/reports/F-122': '0O020',
  '/reports/F-203A?cutoff=1996-08-13': 'Announced',
  '/reports/F-203B?cutoff=1996-08-13': 'DZHS9C',
  '/reports/F-467': 'DZKS9C',
  '/reports/F-211B': 'No depot cancelled',
  '/reports/F-211D': 'Lapsed',
  '/reports/F-335': 'No schedule for this quarter',
  '/reports/register': 'Choose an activity',
  '/reports/F-184': 'Type a stock number',
  '/feed': 'D8BS9C',
  '/settings': 'Example depot',
  '/settings/policy': 'Transaction table',
  '/settings/keys': '(yours)',
  '/settings/audit': 'admin posted run 1',
  '/codes': 'in litigation',
  '/nowhere': 'Nothing is at this address',
};

describe.skipIf(!browserAvailable)('the workbench', () => {
  let books: Awaited<ReturnType<typeof startWithBooks>>;
  beforeAll(async () => {
    books = await startWithBooks();
  });
  afterAll(() => books?.stop());

  test('every page opens from its link, passes axe, and fits a phone', { timeout: 400_000 }, async () => {
    const page = await open(books.api, '/codes');
    for (const [path, text] of Object.entries(PAGES)) {
      await page.goto(path);
      await textOf(page.getByRole('main'), path).toContain(text);
      await expectFit(page);
    }
  });

  test('a page that waits for a second answer shows that it is loading', async () => {
    const page = await open(books.api, '/codes');
    const held: Route[] = [];
    await page.route('**/v1/activities*', (route) => void held.push(route));
    await Promise.all([page.waitForResponse(/\/v1\/inventories\/1\b/), page.goto('/inventories/1')]);
    await page.evaluate('new Promise((done) => requestIdleCallback(done))');
    await countOf(page.getByRole('main').getByRole('status', { name: 'Loading' })).toBe(1);
    await expect.poll(() => held.length, { timeout: 30_000 }).toBe(1);
    await held[0]?.continue();
    await textOf(page.getByRole('main')).toContain('It lapsed after');
  });

  test('a list that is being prepared says so, and then appears by itself', async () => {
    const page = await open(books.api, '/codes');
    // Without its chunks nobody can sort it again.
    const held = await holdTable(books.databaseUrl, 'chunks', 'access exclusive');
    onTestFinished(held.release);
    await query(books.databaseUrl, 'delete from listings');
    for (const path of ['/items', '/reports/F-203B?cutoff=1996-08-13', '/reports/F-467']) {
      await page.goto(path);
      await textOf(page.getByRole('main').getByRole('status'), path).toContain('being prepared');
    }
    await held.release();
    await textOf(rows(page, 'DZK').first()).toContain('DZKS9C');
  });

  test('a run that does not exist is said to be missing', async () => {
    const page = await open(books.api, '/runs/99');
    await textOf(page.getByRole('alert')).toContain('Not found');
    allowRefusal(404);
  });

  test('what was not measured is "No data", and has no chart', async () => {
    const page = await open(books.api, '/?range=all&measure=line');
    const { ric } = await books.api.get('/v1/runs/2');
    await countOf(page.getByRole('article', { name: 'SMS' }).locator('.recharts-line-dot')).toBe(1);
    await textOf(page.getByRole('article', { name: ric })).toContain('No data');
    expect(await page.getByRole('article', { name: ric }).locator('svg').count()).toBe(0);
  });

  test('hundreds of matched records fold away, and unfold joined', async () => {
    const page = await open(books.api, BUSY_LINE);
    await countOf(page.locator('.entry.unmatched')).toBe(3);
    expect(await page.locator('.pair').count()).toBeLessThan(10);
    await page.getByLabel('Show every record').check();
    await countOf(page.locator('.pair:has(.joint.matched)')).toBe(ADDED_PAIRS + 1);
    const documents = await page.locator('.pair:has(.joint.matched) .document').allTextContents();
    expect(documents.filter((_, index) => index % 2)).toEqual(documents.filter((_, index) => index % 2 === 0));
  });

  test('filters, order and page are in the link', async () => {
    const page = await open(books.api, '/runs/1/reports/F-024D-1');
    await button(page, 'Value at cost').click();
    await page.getByLabel('Stock number', { exact: true }).fill('5305-00-000-010');
    await countOf(rows(page, 'Lines')).toBe(5);
    await page.reload();
    await textOf(rows(page, 'Lines').first()).toContain('5305-00-000-0106');
    expect(await rows(page, 'Lines').count()).toBe(5);

    await page.goto('/reports/F-467');
    const records = rows(page, 'DZK').locator('.record');
    const expected = (await books.api.get('/v1/reports/F-467?limit=100')).items.map(({ image }) => image.trimEnd());
    await button(page, 'Next').click();
    await page.reload();
    await textOf(page.locator('.pager')).toContain('Rows 51–100');
    expect(await records.allTextContents()).toEqual(expected.slice(50));
    await button(page, 'Previous').click();
    await expect.poll(() => records.allTextContents(), { timeout: 30_000 }).toEqual(expected.slice(0, 50));
  });

  test('names stay text on the page and in exports, which follow the filters', async () => {
    const page = await open(books.api, '/runs/1/reports/F-024D-1?search=530500000010');
    await textOf(rows(page, 'Lines')).toContain(MARKUP);
    expect(await page.locator('main b').count()).toBe(0);

    const workbook = await download(page, 'Excel workbook');
    expect(workbook.name).toBe('F-024D-1-SMS-1996-08-13.xlsx');
    const cells = (await readSheet(workbook.content)).flat();
    expect(cells).toEqual(expect.arrayContaining([FORMULA, MARKUP, '5305000000105']));
    expect(cells).not.toContain('5305000000110');
    const fields = parse((await download(page, 'CSV')).content, { bom: true }).flat();
    expect(fields).toEqual(expect.arrayContaining([`'${FORMULA}`, MARKUP]));
    expect(String((await download(page, 'Printer text')).content)).toContain('MANDATORY ACTIONS');

    const [{ id }] = await books.api.all('/v1/cases?nsn=5305000000106');
    await books.api.call('PATCH', `/v1/cases/${id}`, { assignee: FORMULA });
    await link(page, '5305-00-000-0106').click();
    await textOf(page.locator('h1')).toBe(MARKUP);
    await textOf(page.getByLabel('Assignee').locator('option:checked')).toBe(FORMULA);
    await page.getByLabel('Add a note').fill(MARKUP);
    await button(page, 'Save case').click();
    await textOf(page.locator('.notes p')).toBe(MARKUP);
    expect(await books.api.all('/v1/cases?nsn=5305000000106')).toMatchObject([{ assignee: FORMULA, status: 'open' }]);
  });

  test('the keyboard moves from case to case, and searches from anywhere', async () => {
    const cases = await books.api.all('/v1/cases?status=active&cause=missing-at-owner');
    const page = await open(books.api, '/research?cause=missing-at-owner');
    const shows = async (index) => {
      await textOf(page.getByRole('heading', { name: /^Case \d/ })).toBe(`Case ${cases[index].id}`);
      await textOf(page.getByRole('navigation', { name: 'Research queue' })).toContain(
        `${index + 1} of ${cases.length}`,
      );
    };
    await countOf(rows(page, 'Cases')).toBe(cases.length);
    for (const key of ['j', 'j', 'j', 'k', 'Enter']) await page.keyboard.press(key);
    await shows(1);

    // A case that leaves the queue keeps its place in it, and typing is not a shortcut.
    await page.getByLabel('Add a note').pressSequentially('junk');
    await button(page, 'Save case').click();
    await textOf(page.locator('.notes p')).toBe('junk');
    await button(page, 'Close case').click();
    await page.getByRole('dialog').getByLabel('Error class').selectOption('count');
    await page.getByRole('dialog').getByLabel('Reason').fill('Recounted.');
    await button(page, 'Close it').click();
    await textOf(page.locator('main')).toContain('Recounted.');
    await countOf(page.getByRole('dialog')).toBe(0);
    await page.keyboard.press('j');
    await shows(2);
    await page.keyboard.press('k');
    await shows(1);
    await page.keyboard.press('k');
    await shows(0);
    await page.keyboard.press('u');
    await countOf(rows(page, 'Cases')).toBe(cases.length - 1);
    await countOf(page.locator(`[data-case="${cases[0].id}"]:focus`)).toBe(1);

    await page.keyboard.press('/');
    await page.keyboard.type('5305-00-000-0105');
    await page.keyboard.press('Enter');
    await textOf(page.locator('h1')).toBe(FORMULA);
  });

  test('a code explains itself to the keyboard', async () => {
    const page = await open(books.api, '/runs/1/lines/5305000000114/L');
    await button(page, 'Condition L').focus();
    await textOf(page.locator('.tooltip')).toContain('in litigation');
  });

  test('each role sees what it may do', async () => {
    const places = (page) => textOf(page.getByRole('navigation', { name: 'Main' }).getByRole('link'));
    const depot = await open(await books.api.as('depot', 'SMS'));
    await places(depot).toBe('Inbox Calendar Intake Inventories Feed Codes');
    await link(depot, 'Intake').click();
    await textOf(depot.getByRole('main')).toContain('No batches here');
    expect(await depot.getByRole('search').count()).toBe(0);
    await link(depot, 'Feed').click();
    await settled(depot);
    await depot.goto('/runs/1');
    await textOf(depot.locator('h1')).toBe('Not for this key');

    const offers = {
      viewer: [],
      researcher: ['Preview correction', 'Save case'],
      monitor: ['Save case', 'Start a run'],
    };
    for (const [role, expected] of Object.entries(offers)) {
      const page = await open(await books.api.as(role), '/runs/1/lines/5305000000107/A');
      await page.getByRole('heading', { name: /^Case \d/ }).waitFor();
      const actions = page.getByRole('button', { name: /Preview correction|Save case|Start a run/ });
      await settled(page);
      const seen = await actions.allInnerTexts();
      await link(page.getByRole('navigation', { name: 'Main' }), 'Runs').click();
      await link(page, 'Run 1').waitFor();
      expect([...seen, ...(await actions.allInnerTexts())], role).toEqual(expected);
    }
  });

  test("a table's row is mended, a reject dismissed, a batch withdrawn and a run discarded", async () => {
    const { api, table, records, request } = books;
    const page = await open(api, `/intake/batches/${table.id}`);
    const dialog = page.getByRole('dialog');
    await textOf(page.locator('mark')).toBe('cheap');
    await button(page, 'Mend').click();
    await page.getByLabel('standard_price').fill('2.50');
    await button(page, 'Re-enter').click();
    await textOf(page.getByRole('main')).toContain('No open rejects');
    expect((await api.get('/v1/items/5305000000199')).item).toMatchObject({ name: 'NUT', standardPrice: '2.50' });

    await page.goto(`/intake/batches/${records.id}`);
    await button(page, 'Dismiss').click();
    await dialog.getByLabel('Reason').fill('Sent twice');
    await button(dialog, 'Dismiss').click();
    await textOf(page.getByRole('main')).toContain('No open rejects');
    await button(page, 'Withdraw').click();
    await button(dialog, 'Withdraw').click();
    await textOf(page.locator('.page-head .badge')).toBe('Withdrawn');

    const failed = await api.run({ ric: request.ric, cutoff: '1996-11-12' });
    await page.goto(`/runs/${failed.id}`);
    await textOf(page.getByRole('alert')).toContain(failed.error.message);
    await button(page, 'Discard').click();
    await button(dialog, 'Discard').click();
    await countOf(rows(page, 'Runs')).toBe(2);
  });

  test('an admin changes the policy and an activity, and a revoked key is signed out', async () => {
    const { api } = books;
    const before = await api.get('/v1/policy');
    const page = await open(api, '/settings/policy');
    const dialog = page.getByRole('dialog');
    await page.getByLabel('Mandatory above, $').fill('20000.00');
    await button(page, 'Save research').click();
    await textOf(page.locator('.toasts')).toContain('Policy saved');
    expect(await api.get('/v1/policy')).toEqual({
      ...before,
      mandatoryResearch: { ...before.mandatoryResearch, value: '20000.00' },
    });

    await page.getByLabel('Weight of traffic').fill('30');
    await button(page, 'Save inventories').click();
    await expect
      .poll(async () => (await api.get('/v1/policy')).inventories.priority, { timeout: 30_000 })
      .toEqual({ ...before.inventories.priority, traffic: 30 });

    await link(page, 'Activities').click();
    await button(page, 'Edit SMS').click();
    await dialog.getByLabel('Mar').check();
    await button(dialog, 'Save').click();
    await textOf(rows(page, 'Activities').filter({ hasText: 'SMS' })).toContain('Accountable Mar');

    await link(page, 'People and keys').click();
    await button(page, 'Make a key').click();
    await dialog.getByLabel('Name').fill('Auditor');
    await button(dialog, 'Make key').click();
    const auditor = await open({ url: api.url, key: await page.getByLabel('Copy it now').inputValue() }, '/codes');
    await settled(auditor);
    await button(page, 'Revoke Auditor').click();
    await button(dialog, 'Revoke').click();
    await textOf(page.locator('.toasts')).toBe('Key revoked');
    await link(auditor, 'Inventories').click();
    await textOf(auditor.locator('h1')).toBe('Sign in to qlr');
    allowRefusal(401);
  });
});
