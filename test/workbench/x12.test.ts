import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { asX12, SIMULATED_X12 } from '../../src/simulator/index.ts';
import { CASES, startService } from '../support/service.ts';
import { allowRefusal, browserAvailable, button, countOf, expectFit, open, rows, textOf } from './browser.ts';

const EXAMPLES = join(CASES, 'e024p-examples');
const read = (name) => readFileSync(join(EXAMPLES, name), 'utf8');
const RUN = JSON.parse(read('run.json'));
const asOf = RUN.postingDate;
const [{ source: DEPOT }] = asX12([{ kind: 'depot', name: 'depot.txt', asOf, source: read('depot.txt') }]);
const PARTNERS = { sender: { qualifier: '10', id: 'OWNER' }, receiver: { qualifier: 'ZZ', id: 'DEPOT' } };
const POSITIONS = { dzh: { shelfLife: [51, 51] } };

const upload = (page, files) =>
  page
    .getByLabel('Drop files here')
    .setInputFiles(
      Object.entries(files).map(([name, content]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) })),
    );

async function saved(page, control) {
  const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return readFileSync(await file.path(), 'utf8');
}

async function savedAs(page, name) {
  await button(page, 'X12').click();
  return saved(page, page.getByRole('menuitem', { name, exact: true }));
}

async function start() {
  const service = await startService();
  onTestFinished(() => service.stop());
  return service.api;
}

test.skipIf(!browserAvailable)('an X12 depot file, from its upload to the 947I', { timeout: 240_000 }, async () => {
  const api = await start();
  const page = await open(api, '/intake');
  const main = page.getByRole('main');
  const dialog = page.getByRole('dialog');
  const activity = async () => (await api.get('/v1/activities')).items.find(({ ric }) => ric === 'SMS');

  const others = readdirSync(EXAMPLES).filter((name) => !['depot.txt', 'expected.json'].includes(name));
  await upload(page, {
    ...Object.fromEntries(others.map((name) => [name, read(name)])),
    'run.json': JSON.stringify({ ...RUN, partners: PARTNERS, layouts: { ...POSITIONS, x12: SIMULATED_X12 } }),
    'depot.x12': DEPOT.replace('QTY*17*2500*EA', 'QTY*17*2500*<i'),
  });
  const staged = page.getByRole('listitem', { name: 'depot.x12' });
  await textOf(staged).toMatch(/· X12.*1 of the first 20 records would be rejected\. In interchange/);
  await countOf(button(staged, 'Map columns')).toBe(0);
  await staged.getByText('How its elements are read').click();
  await textOf(rows(page, 'Elements of depot.x12')).toMatch(/QTY03 Unit.* <i/);
  await staged.getByLabel('Record', { exact: true }).selectOption({ index: 0 });
  await textOf(rows(page, 'Elements of depot.x12')).toContain('QTY02 Unconfirmed Quantity 1020 1020');
  await textOf(staged).toContain('no source confirms that this element');
  await expectFit(page);
  await button(page, 'Send 7 files').click();
  await textOf(page.locator('.toasts')).toContain('7 sent');
  expect(await activity()).toMatchObject({ partners: PARTNERS, x12: SIMULATED_X12 });

  const [{ id }] = (await api.get('/v1/batches?kind=depot')).items;
  await page.goto(`/intake/batches/${id}`);
  await textOf(page.locator('.stat', { hasText: 'Size' })).toContain('X12');
  expect(await saved(page, button(page, '997 acknowledgement'))).toMatch(/^ISA.*ST\*997.*AK2\*846/s);
  const reject = page.locator('.rejects > li');
  await textOf(reject).toMatch(/element QTY03 Segment \d+ of batch/);
  await textOf(reject.locator('mark')).toBe('<i');
  await expectFit(page);
  await button(reject, 'Mend').click();
  await reject.getByLabel('Mended interchange').waitFor();
  await page.keyboard.type('EA');
  expect(await reject.getByLabel('Mended interchange').inputValue()).toContain('\nQTY*17*2500*EA~\n');
  await expectFit(page);
  await button(reject, 'Re-enter').click();
  await textOf(main).toContain('No open rejects');

  await page.goto('/settings');
  await button(page, 'X12 settings of SMS').click();
  expect(await dialog.getByLabel('Sender ID').inputValue()).toBe('OWNER');
  await dialog.getByLabel('Receiver ID').fill('DEPOT 2');
  await dialog.getByLabel('Overrides').fill('{"846": ');
  await button(dialog, 'Save').click();
  await textOf(dialog).toContain('The overrides are not JSON');
  await dialog.getByLabel('Overrides').fill('{"846": {"colour": "33"}}');
  await button(dialog, 'Save').click();
  await textOf(dialog).toContain('x12.846.colour is not a setting');
  allowRefusal(400);
  allowRefusal(422);
  await dialog.getByText('The defaults', { exact: true }).click();
  await expectFit(page);
  await dialog.getByLabel('Overrides').fill('');
  await button(dialog, 'Save').click();
  await countOf(dialog).toBe(0);
  const { partners, layouts } = await activity();
  expect(partners).toEqual({ ...PARTNERS, receiver: { qualifier: 'ZZ', id: 'DEPOT 2' } });
  expect(layouts).toEqual(POSITIONS);

  await page.goto('/feed');
  await button(page, 'X12').click();
  await page.getByRole('menuitem', { name: 'Gains and losses' }).click();
  await textOf(page.locator('.toasts')).toContain('There is no gain or loss');

  const { owner: _owner, ...request } = RUN;
  const run = await api.run(request);
  await page.goto(`/runs/${run.id}/records`);
  expect(await savedAs(page, 'Gains and losses, as a test 947I')).toMatch(/^ISA.*\*10\*OWNER +\*ZZ\*DEPOT 2 .*\*T\*/);
  await api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
  await page.reload();
  const adjustments = await savedAs(page, 'Gains and losses, as 947I');
  expect(adjustments).toMatch(/^ISA.*\*P\*/);
  const rest = await savedAs(page, 'The other records, in 80 columns');
  const all = await saved(page, button(page, '80-column file'));
  expect(adjustments.split('ST*947').length - 1 + rest.split('\n').length).toBe(all.split('\n').length);
  await expectFit(page);
  await page.goto('/feed');
  expect(await savedAs(page, 'Gains and losses, as 947I')).toBe(adjustments);
  await expectFit(page);

  await page.goto(`/runs/${run.id}/lines/5305000000102/A`);
  await page.locator('tr.pair td:last-child button.document').first().click();
  await textOf(page.locator('.opened')).toMatch(/Segment \d+ of batch \d+, depot.x12 ISA\*.*N1\*/);
  await expectFit(page);

  await page.goto('/settings/policy');
  await page.getByLabel('Valid condition codes').fill('ABFL');
  await button(page, 'Save reconciliation').click();
  await expect.poll(async () => (await api.get('/v1/policy')).validConditions, { timeout: 30_000 }).toBe('ABFL');
});

test.skipIf(!browserAvailable)('X12 that is not whole, and a large set that is', async () => {
  const api = await start();
  await api.load('activities', read('activities.csv'), { asOf });
  const short = await api.load('depot', DEPOT.replace(/LM\*DF~\n/, ''), { asOf });
  const page = await open(api, `/intake/batches/${short.id}`);
  const lost = page.locator('.rejects > li', { hasText: 'Records may be missing' });
  await button(lost, 'Dismiss').waitFor();
  await countOf(button(lost, 'Mend')).toBe(0);
  await button(lost, 'Dismiss').click();
  await textOf(page.getByRole('dialog')).toContain('once the set has been sent again');

  const failed = await api.load('depot', DEPOT.replace(/IEA.*\n/, ''), { asOf });
  expect(failed.status).toBe('failed');
  await page.goto(`/intake/batches/${failed.id}`);
  expect(await saved(page, button(page, '997, if it is X12'))).toContain('ST*997');

  // The set runs on past the start of the file that is enough to preview other forms.
  const [loop] = /LIN\*.*?(?=LIN\*)/s.exec(DEPOT);
  const copies = 10_000;
  const added = copies * (loop.split('~').length - 1);
  const large = DEPOT.replace(loop, loop.repeat(copies + 1)).replace(/(?<=\nSE\*)\d+/, (n) => `${Number(n) + added}`);
  await page.goto('/intake');
  await upload(page, { 'large.x12': large });
  await page.getByLabel('As of').fill(asOf);
  const staged = page.getByRole('listitem', { name: 'large.x12' });
  await textOf(staged).toContain('How its elements are read');
  await textOf(staged).not.toContain('would be rejected');
});
