import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ASKED, COUNTED, Counting, CUTOFF } from '../inventories/support.ts';
import { DELIVERY, ISSUE, World } from '../proof/world.ts';
import { type Service, startService, until } from '../support/service.ts';
import { MARKUP } from './books.ts';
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
  textOf,
  violations,
} from './browser.ts';

const standing = (page: Page) => textOf(page.getByRole('region', { name: 'Where it stands' }));

/** Opens a dialog, fills in its fields by their labels, and presses its button. */
async function act(page: Page, trigger: string, verb: string, fields: Record<string, string> = {}) {
  const dialog = page.getByRole('dialog');
  await button(page, trigger).click();
  for (const [label, value] of Object.entries(fields)) {
    const field = dialog.getByLabel(label, { exact: true });
    await (['Activity', 'Error class'].includes(label) ? field.selectOption(value) : field.fill(value));
  }
  expect(await violations(page), trigger).toEqual([]);
  await button(dialog, verb).click();
}

describe.skipIf(!browserAvailable)('inventories in the workbench', { timeout: 180_000 }, () => {
  let service: Service;
  beforeAll(async () => {
    service = await startService();
  });
  afterAll(() => service?.stop());

  test('a monitor takes one from its request, by a blind count that is held, to its adjustment and case', async () => {
    const depot = await Counting.create(service.api, { stock: { 1: 7431, '1F': 659 } });
    await depot.owner.send(COUNTED, depot.owner.record('05-15', ISSUE));
    await depot.violate(depot.owner.record('05-18', DELIVERY));
    const page = await open(await service.api.as('monitor'), '/inventories');
    const main = page.getByRole('main');
    const balances = /7,?431|7,?401|659/;
    await act(page, 'Request inventory', 'Request', {
      Activity: depot.ric,
      'Stock number': depot.world.nsn(1),
      'Requested on': ASKED,
      Cutoff: CUTOFF,
      'Reason (optional)': MARKUP,
    });
    await standing(page).toContain('Next: get the count');
    await textOf(page.locator('.working')).toMatch(/7,431 Posted since, through the cutoff −30 Cutoff balance 7,401/);
    await textOf(main).toContain(MARKUP);
    await expectFit(page);

    await link(page, 'Count sheet').click();
    await countOf(rows(page, 'Count sheet')).toBe(2);
    await expectFit(page);
    await page.emulateMedia({ media: 'print' });
    await textOf(main).toContain('Counted by');
    expect(await page.locator('body').textContent()).not.toMatch(balances);
    await page.emulateMedia({ media: 'screen' });

    await link(page, 'Back to the inventory').click();
    await link(page, 'Enter counts').click();
    await page.getByLabel('Count in condition A').fill('5000');
    await button(page, 'Add another condition').click();
    await page.getByLabel('Further count 1').fill('3');
    await page.getByLabel('Condition of count 1').selectOption('B');
    await page.getByLabel('Received on').fill(COUNTED);
    expect(await page.locator('body').textContent()).not.toMatch(balances);
    await expectFit(page);
    await button(page, 'Send counts').click();
    // Condition F was left blank, so it still waits.
    await textOf(rows(page, 'Lines').last()).toBe('F 659 – – Waiting');
    await link(page, 'Enter counts').click();
    await page.getByLabel('Count in condition F').fill('659');
    await button(page, 'Send counts').click();

    await standing(page).toContain('Next: clear the held count');
    await textOf(main).toMatch(/Open violation \(FY\).*SP070026C0001/);
    expect(await button(page, 'Post adjustment').count()).toBe(0);
    await expectFit(page);
    const held = await open(service.api, `/reports/F-118E?ric=${depot.ric}`);
    await textOf(rows(held, 'Inventory counts held')).toContain('SP070026C0001');
    await expectFit(held);
    const [{ lines }] = await depot.list();
    for (const { condition, countedQuantity } of lines.filter(({ outcome }) => outcome === 'held')) {
      const quantity = `${condition === 'A' ? countedQuantity - 50 : countedQuantity}`;
      await act(page, `Release count in condition ${condition}`, 'Release', {
        'Quantity to take': quantity,
        Reason: 'Checked.',
      });
      await textOf(main).toContain(`Why condition ${condition} was held`);
    }
    await standing(page).toContain('Next: post it');
    await act(page, 'Post adjustment', 'Post');
    await standing(page).toContain('Posted on 22 May 2026');
    expect(await depot.world.sent()).toEqual(['D9A 2451', 'D8A 3']);
    await textOf(rows(page, 'Records sent').last()).toContain('D8A F 0 COUNT AGREES');

    await link(page.getByRole('navigation', { name: 'Main' }), 'Research').click();
    await rows(page, 'Cases').getByRole('link').click();
    await textOf(page.getByRole('navigation', { name: 'Research queue' })).toContain('1 of 1');
    await act(page, 'Ask the depot', 'Ask', { Question: 'Was every bin counted?' });
    await textOf(page.locator('.notes')).toContain('Was every bin counted?');
    await expectFit(page);
    await page.goto('/research/questions');
    await page.getByRole('list', { name: 'Questions' }).getByRole('link').click();
    await act(page, 'Close case', 'Close it', { 'Error class': 'count', Reason: 'The loss is real.' });
    await textOf(main).toContain('Reason The loss is real.');

    for (const [path, table, text] of [
      ['/reports/F-16', 'Inventory adjustment vouchers', '−2,451 in condition A'],
      ['/reports/F-240A', 'Adjustments by month', '1 of 3 lines $30.00 $24,510.00'],
      ['/reports?quarter=2026-Q2', 'Inventory accuracy by activity', '33.3%'],
      ['/inventories', 'Inventories', '$24,540.00 Posted'],
    ]) {
      await page.goto(path);
      await textOf(rows(page, table)).toContain(text);
      await expectFit(page);
    }
  });

  test("the quarter's schedule is previewed and made, the depot fills in its sheet, and all are posted", async () => {
    const depot = await Counting.create(service.api, { stock: { 1: 100, 2: 200 }, activity: { operator: 'dla' } });
    const page = await open(await service.api.as('monitor'), `/inventories/schedule?asOf=${ASKED}`);
    await act(page, 'Make schedule', 'Preview', { Activity: depot.ric, Cutoff: CUTOFF, 'Items by priority': '9' });
    await textOf(page.getByRole('dialog')).toContain(`3 of ${depot.ric}'s 3 items would be counted in 2026-Q2`);
    expect(await depot.list()).toEqual([]);
    await button(page, 'Send the requests').click();
    await countOf(rows(page, 'Scheduled items')).toBe(3);
    await expectFit(page);

    const own = await open(await service.api.as('depot', depot.ric), '/inventories/register?month=2026-05');
    await textOf(rows(own, 'Register')).toContain('200 EA');
    await expectFit(own);
    await link(own, 'Count sheet').click();
    await own.getByLabel('As of').fill(ASKED);
    await countOf(rows(own, 'Count sheet')).toBe(3);
    const { name, content } = await download(own, 'CSV');
    await link(own.getByRole('main'), 'Intake').click();
    const filled = String(content).replace(/,(?=\r?$)/gm, ',100');
    await own.getByLabel('Drop files here').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(filled) });
    await textOf(own.getByRole('listitem', { name }).locator('option:checked')).toBe('Counts (DKA)');
    await own.getByLabel('As of').fill(COUNTED);
    await button(own, 'Send 1 file').click();
    await textOf(own.getByRole('main')).toContain('Loaded');
    // That word may be on the page before this batch has loaded, and nothing can be posted until it has.
    const totals = () => service.api.get(`/v1/inventories/totals?ric=${depot.ric}&asOf=${COUNTED}`);
    await until('the counts', async () => (await totals()).counts.counted === 3);

    await act(page, 'Post all counted', 'Post all', { 'Posting date': COUNTED });
    await textOf(page.locator('.toasts')).toContain(
      '0 posted; 3 left, for a warning or a cutoff that is still to come',
    );
    await button(page, 'Post all counted').click();
    await page.getByLabel('Posting date').fill(COUNTED);
    await page.getByLabel('Post those with warnings too').check();
    await button(page, 'Post all').click();
    await textOf(rows(page, 'Done against the schedule')).toContain('By priority 3 3 100.0%');
  });

  test('one is extended, counted again and cancelled, and a depot that adjusts by itself takes no count', async () => {
    const depot = await Counting.create(service.api);
    const { id } = await depot.request();
    const page = await open(await service.api.as('monitor'), `/inventories/${id}/counts?asOf=${COUNTED}`);
    await button(page, 'Send counts').click();
    await textOf(page.getByRole('alert')).toContain('Enter a count for at least one condition');
    await link(page, 'Back to the inventory').click();
    await act(page, 'Extend', 'Extend', { 'New last day': '2026-06-30', Reason: 'The aisle is shut.' });
    await standing(page).toContain('The last day for it is 30 Jun 2026');
    await act(page, 'Recount', 'Request recount', { Reason: 'After the move.' });
    await textOf(page.getByRole('main')).toContain(`Recount of Inventory ${id}`);
    await act(page, 'Cancel inventory', 'Cancel inventory', { Reason: 'No longer needed.' });
    await standing(page).toBe('A monitor cancelled it on 22 May 2026 No longer needed.');

    const accountable = await Counting.create(service.api, { activity: { accountable: true } });
    const path = `/inventories/${(await accountable.request()).id}`;
    await page.goto(`${path}?asOf=${COUNTED}`);
    await standing(page).toContain('counts and adjusts by itself');
    expect(await link(page, 'Enter counts').count()).toBe(0);
    await page.goto(`${path}/counts?asOf=${COUNTED}`);
    await page.getByLabel('Further count 1').fill('5');
    await page.getByLabel('Condition of count 1').selectOption('A');
    await button(page, 'Send counts').click();
    await textOf(page.getByRole('alert')).toMatch(/The counts were not loaded .* sends no DKA/);
    await expectFit(page);
  });

  test('an adjustment that has changed is shown again, and a large one waits for a second person', async () => {
    await service.api.call('PUT', '/v1/controls', { approvalValue: 50 });
    onTestFinished(() => service.api.call('PUT', '/v1/controls', { approvalValue: null }));
    const depot = await Counting.create(service.api);
    const { id } = await depot.request();
    await depot.count({ 1: 60 });
    const first = await open(await service.api.asPerson('First', 'monitor'), `/inventories/${id}?asOf=${COUNTED}`);
    await button(first, 'Post adjustment').click();
    await textOf(first.getByRole('dialog')).toMatch(/Loss \(D9A\) −40 .* History behind.* Another person must approve/);
    await depot.owner.send(COUNTED, depot.owner.record('05-15', ISSUE));
    await button(first, 'Post').click();
    allowRefusal(409);
    await textOf(first.getByRole('dialog')).toMatch(/Loss \(D9A\) −10 .* The results have changed/);
    await button(first, 'Post').click();
    await textOf(first.getByRole('main')).toContain('Waiting for another person to approve');

    const second = await open(await service.api.asPerson('Second', 'monitor'), '/inbox');
    await rows(second, 'Approvals for me').getByRole('link').click();
    await standing(second).toContain('Next: post it');
    await act(second, 'Approve', 'Approve');
    await textOf(second.getByRole('main')).toContain('Approved by Second');
    await first.reload();
    await act(first, 'Carry out', 'Carry out');
    await standing(first).toContain('Posted on 22 May 2026');
    expect(await depot.world.sent()).toEqual(['D9A 10']);
  });

  test('a due-in file is uploaded, marks a suspected duplicate, and lists what is awaited', async () => {
    const world = await World.create(service.api);
    await world.cycle('04-14');
    world.depot.post('04-20', DELIVERY);
    const run = await world.cycle('05-12');
    const table = [
      'nsn,ric,document_number,line_item,due_quantity,received_quantity,ship_date',
      `${world.nsn(1)},${world.ric},SP070026C0001,0001,50,50,`,
      `${world.nsn(1)},${world.ric},SP070026C0002,0001,80,0,2026-03-01`,
    ];
    const page = await open(await service.api.as('monitor'), '/intake');
    const file = { name: 'contracts.csv', mimeType: 'text/csv', buffer: Buffer.from(table.join('\n')) };
    await page.getByLabel('Drop files here').setInputFiles(file);
    await textOf(page.getByRole('listitem', { name: file.name }).locator('option:checked')).toBe('Dues-in');
    await button(page, 'Map columns').click();
    await textOf(page.getByRole('dialog')).toContain('The first records are all accepted');
    await button(page, 'Use this mapping').click();
    await button(page, 'Send 1 file').click();
    await textOf(rows(page, 'Batches').first()).toMatch(/contracts\.csv.*Loaded/);

    await page.goto(`/runs/${run.id}/lines/${world.nsn(1)}/A`);
    await textOf(page.locator('.finding')).toMatch(/Suspected duplicate SP070026C0001, line item 0001, allows 50/);
    await expectFit(page);
    await page.locator('.finding .notice').getByRole('link').click();
    await textOf(rows(page, 'Dues-in')).toContain('Complete');
    await link(page, 'Awaited receipts').click();
    await textOf(rows(page, 'Awaited receipts')).toMatch(/SP070026C0002.*second follow-up 80/);
    await expectFit(page);
    await rows(page, 'Awaited receipts').getByRole('link').click();
    await countOf(rows(page, 'Dues-in')).toBe(2);
    await expectFit(page);
  });
});
