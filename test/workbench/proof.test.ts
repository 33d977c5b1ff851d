import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { APRIL, JUNE, MAY, type Setting, STEADY, World } from '../proof/world.ts';
import { type Service, startService } from '../support/service.ts';
import { MARKUP } from './books.ts';
import { browserAvailable, button, countOf, expectFit, link, open, rows, textOf, violations } from './browser.ts';

const panel = (page: Page) => page.getByRole('region', { name: 'Proof of the inputs' });
const verdict = (page: Page) => textOf(panel(page).getByRole('heading'));
const status = (page: Page) => textOf(page.locator('.page-head .badge').first());
const dashed = (nsn: string) => nsn.replace(/^(.{4})(..)(...)/, '$1-$2-$3-');
const pathOf = (world: World, run, line = 1) => world.linePath(run, line).replace('/v1', '');

async function confirm(page: Page, verb: string, reason: string) {
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Reason').fill(reason);
  expect(await violations(page)).toEqual([]);
  await button(dialog, verb).click();
  await dialog.waitFor({ state: 'detached' });
}

describe.skipIf(!browserAvailable)('proof in the workbench', { timeout: 240_000 }, () => {
  let service: Service;
  beforeAll(async () => {
    service = await startService();
  });
  afterAll(() => service?.stop());

  /** A depot whose April run is posted. */
  async function afterApril(setting?: Setting) {
    const world = await World.create(service.api, setting);
    return { world, april: await world.cycle(APRIL) };
  }

  test('from a short file through held lines, release, posting and voiding to a second run', async () => {
    const { api } = service;
    const { world, april } = await afterApril({ stock: { 1: 100, 2: 20, 3: 30, 4: 40, 5: 50, 6: 5000 } });
    world.both('04-28', ['D7A', 30, 'W1234561180001']);
    await world.sendFiles(MAY, { without: ['owner-balances'] });
    await world.owner.sendBalances(MAY, { only: [STEADY] });
    const run = await world.preview(MAY, { post: true });
    const nameOf = (item: number) => `${dashed(world.nsn(item))} A`;
    const page = await open(api, `/runs/${run.id}`);
    const main = page.getByRole('main');
    const held = rows(page, 'Held lines');

    await verdict(page).toBe('The inputs are not proven');
    await textOf(panel(page).locator('tbody tr')).toBe('Owner 6 6 $52,100.00 0 Depot 6 0 $0.00 0');
    await textOf(panel(page)).toContain(`14 Apr 2026, as posted by run ${april.id}`);
    expect((await main.innerText()).match(/Was the file cut short\?/g)).toHaveLength(1);
    expect(await main.innerText()).not.toContain('acknowledge');
    await expectFit(page);

    // The most valuable come first. One is released by itself, and then two together.
    await link(page, 'Review held lines').click();
    await textOf(held.first()).toContain('$50,000.00');
    await textOf(held.nth(1)).toMatch(/Break −70 100 − 30 = 70, reported 0 Rolls forward 100 − 30 = 70 \+70/);
    await expectFit(page);
    await button(page, `Release ${nameOf(2)}`).click();
    await confirm(page, 'Release', MARKUP);
    await countOf(held).toBe(5);
    await countOf(page.locator('main:focus')).toBe(1);
    for (const item of [3, 4]) await page.getByLabel(`Select ${nameOf(item)}`).check();
    await button(page, 'Release 2 selected').click();
    await confirm(page, 'Release', 'Counted again');
    await countOf(held).toBe(3);

    // Another is released from its drill-down, which then says where its adjustment comes from.
    await link(page, dashed(world.nsn(1))).click();
    await status(page).toBe('Held');
    await textOf(page.getByRole('table', { name: 'Roll-forward' })).toBe(
      'Owner Depot Opening 14 Apr 100 14 Apr 100 History since −30 −30 Should give 70 70 Reported 12 May 0 12 May 70 Break −70 None',
    );
    await textOf(page.locator('.arithmetic .stat')).toBe('Held, not adjusted +70 $700.00');
    await expectFit(page);
    await button(page, 'Release line').click();
    await confirm(page, 'Release', 'Counted again');
    await textOf(page.locator('.split')).toBe(
      "The owner's balance fell with no record +70 Already there at the opening 0",
    );
    await expectFit(page);

    await page.goto(`/runs/${run.id}`);
    await textOf(panel(page)).toMatch(/4 lines released, worth \$[\d,.]+ Reason/);
    await textOf(panel(page)).toContain(`Reason: ${MARKUP} Counted again See released lines Withdraw`);
    expect(await page.locator('main b').count()).toBe(0);
    await button(page, 'Post run').click();
    await page.getByLabel('I have read the warnings').check();
    await button(page.getByRole('dialog'), 'Post').click();
    await status(page).toBe('Posted');
    expect(await world.sent()).toEqual(['D8B 70', 'D8B 20', 'D8B 30', 'D8B 40']);

    // The large line that stayed held has a case all the same.
    await page.goto(`/research?ric=${world.ric}`);
    const heldCase = rows(page, 'Cases').filter({ hasText: 'Held, not adjusted' });
    await textOf(heldCase).toMatch(/Does not roll forward.*\+5,000 \$50,000\.00/);
    await heldCase.getByRole('link').click();
    await textOf(main).toMatch(/This line was held.*Case \d/);
    expect(await button(page, 'Release line').count()).toBe(0);

    await page.goto(`/runs/${april.id}`);
    await button(page, 'Void run').click();
    await textOf(page.getByRole('dialog')).toContain(`Run ${run.id} is posted for the later cutoff`);
    expect(await button(page, 'Void').count()).toBe(0);
    await page.goto(`/runs/${run.id}`);
    await button(page, 'Void run').click();
    await textOf(page.getByRole('dialog')).toContain('4 lines, worth $1,600.00, are reversed');
    await page.getByLabel('Date of the reversals').fill('2026-05-15');
    await confirm(page, 'Void', 'The file was short');
    await status(page).toBe('Voided');
    await textOf(main).toContain('Reason: The file was short 4 reversals went on the feed, dated 15 May 2026');
    await textOf(page.locator('.page-head .actions')).toBe('Run this cutoff again');
    await expectFit(page);

    await page.goto(pathOf(world, run));
    await textOf(main).toContain('This run is voided');
    expect(await main.locator('.workings .button, .notice .button').count()).toBe(0);
    await page.goto('/feed');
    await countOf(rows(page, 'Posted records').filter({ hasText: `Voiding, ${world.ric}` })).toBe(4);

    await world.owner.sendBalances(MAY);
    await page.goto(`/runs?ric=${world.ric}&status=voided`);
    await countOf(rows(page, 'Runs')).toBe(1);
    await link(page, `Run ${run.id}`).click();
    await button(page, 'Run this cutoff again').click();
    await button(page.getByRole('dialog'), 'Start').click();
    await verdict(page).toBe('Nothing needed proof');
    await page.goBack();
    await textOf(page.locator('.page-head .actions')).toMatch(/^Run \d+ is open for this cutoff$/);
  });

  test('all lines are released and held again, and only by a monitor', async () => {
    const { world } = await afterApril({ stock: { 1: 100, 2: 20 } });
    for (const line of [1, 2]) world.depot.drift('05-01', -7, line);
    await world.sendFiles(MAY);
    const run = await world.preview(MAY);

    const viewer = await open(await service.api.as('viewer'), `/runs/${run.id}/held`);
    await countOf(rows(viewer, 'Held lines')).toBe(2);
    expect(await viewer.locator('main .button, main [type=checkbox]').count()).toBe(0);

    const page = await open(await service.api.as('monitor'), `/runs/${run.id}/held`);
    await page.getByLabel('Select every line on this page').check();
    await button(page, 'Release 2 selected').waitFor();
    await button(page, 'Release all 2').click();
    await confirm(page, 'Release', 'Shrinkage');
    await textOf(page.getByRole('main')).toContain('No line is held');
    await link(page, 'Summary').click();
    await verdict(page).toBe('The inputs are not proven');
    await button(page, 'Withdraw release').click();
    await button(page.getByRole('dialog'), 'Withdraw').click();
    await textOf(panel(page)).toContain('2 lines held, worth $140.00');
    expect((await service.api.get(`/v1/runs/${run.id}`)).proof.release).toBeNull();
  });

  test('the verdict claims no more than was tested', async () => {
    const world = await World.create(service.api);
    world.depot.post('04-01', ['D8A', 5, 'SW310060910001']);
    const page = await open(service.api, `/runs/${(await world.cycle(APRIL)).id}`);
    await verdict(page).toBe('The inputs could not be proven');
    await textOf(panel(page)).toContain('first run');

    const shows = async (more: object = {}) => page.goto(`/runs/${(await world.preview(MAY, more)).id}`);
    world.depot.post('04-28', ['D8A', 50, 'SW310061180001']);
    await world.sendFiles(MAY);
    await shows();
    await verdict(page).toBe('The inputs are proven');
    await expectFit(page);

    // What the service cannot be made to say here: a side with no opening, and a run of release 0.2.0.
    const answers = async (change: (run) => object) => {
      await page.route(/\/v1\/runs\/\d+$/, async (route) => {
        const run = await service.api.get(new URL(route.request().url()).pathname);
        await route.fulfill({ json: { ...run, proof: change(run.proof) } });
      });
      await page.reload();
    };
    await answers((proof) => ({ ...proof, depot: { ...proof.depot, tested: 0, unproven: 1 } }));
    await verdict(page).toBe('The inputs are partly proven');
    await answers(() => null);
    await textOf(panel(page)).toContain('An earlier release');
    await page.unrouteAll();

    await world.owner.sendBalances(MAY, { misstate: { 1: 90 } });
    await shows({ policy: { proof: 'warn' } });
    await textOf(panel(page)).toMatch(/not proven.*adjusted all the same/);
    await shows({ policy: { proof: 'off' } });
    await textOf(panel(page)).toMatch(/not tested.*turned off/);
  });

  test('a voided run names the adjustments that it could not reverse', async () => {
    const { world } = await afterApril();
    world.depot.post('04-28', ['D8A', 50, 'SW310061180001']);
    const run = await world.cycle(MAY);
    await world.sendItems({ 1: { unit_of_issue: 'BX' } });
    await world.void(run, '05-20');
    const page = await open(service.api, `/runs/${run.id}`);
    await textOf(page.locator('.notice', { hasText: 'still stand' })).toContain(dashed(world.nsn(1)));
  });

  test('an outstanding record is carried, and is sent again or called off', async () => {
    const { world } = await afterApril({ stock: { 1: 100, 2: 100 } });
    world.depot.post('04-28', ['D8A', 50, 'SW310061180001']);
    world.depot.post('04-28', ['D9A', 8, 'SW310061180002'], { line: 2 });
    await world.cycle(MAY, { pull: false });
    const june = await world.cycle(JUNE, { pull: false });
    const page = await open(service.api, pathOf(world, june));
    const listed = rows(page, 'Records not applied');
    await textOf(page.locator('.arithmetic table')).toBe(
      'At the cutoff Plus carried Working balance Depot 150 0 150 Owner 100 +50 150 Difference +50 −50 0',
    );

    await page.goto(`/runs/${june.id}`);
    await textOf(panel(page)).toContain('2 records outstanding');
    await page.goto(`/?range=all&ric=${world.ric}`);
    await page
      .locator('.stat', { hasText: 'Outstanding records' })
      .getByRole('link', { name: '2', exact: true })
      .click();
    await countOf(listed).toBe(2);
    await expectFit(page);

    const viewer = await open(await service.api.as('viewer'), `/outstanding?ric=${world.ric}`);
    await countOf(rows(viewer, 'Records not applied')).toBe(2);
    expect(await viewer.locator('main .button').count()).toBe(0);

    await page.getByRole('button', { name: /^Send again: D8B of 50/ }).click();
    await textOf(page.getByRole('dialog')).toContain('will apply it twice');
    await confirm(page, 'Send again', 'The owner lost the file');
    await textOf(listed.filter({ hasText: 'D8B' })).toMatch(/Sent again \d/);
    await countOf(page.getByRole('button', { name: /^Send again/ })).toBe(1);
    expect(await world.sent(1)).toEqual(['D8B 50', 'D8B 50']);

    await page.getByRole('button', { name: /^Call off: D9B of 8/ }).click();
    await confirm(page, 'Call off', 'The owner refuses it');
    await countOf(listed).toBe(1);
    expect(await world.outstanding()).toMatchObject([{ dic: 'D8B' }]);
  });

  test('balances are sent in parts with a count, and running again never posts', async () => {
    const { api } = service;
    const world = await World.create(api);
    await world.sendFiles(APRIL, { without: ['owner-balances'] });
    const failed = await api.run({ ric: world.ric, cutoff: APRIL, postingDate: '2026-04-16', post: true });
    await world.owner.sendBalances(APRIL, { only: [STEADY] });

    const page = await open(api, '/intake');
    const buffer = Buffer.from(`ric,nsn,condition,quantity,unit_of_issue\n${world.ric},${world.nsn(1)},A,100,EA\n`);
    await page.getByLabel('Drop files here').setInputFiles({ name: 'rest.csv', mimeType: 'text/csv', buffer });
    await textOf(page.getByRole('listitem', { name: 'rest.csv' })).not.toContain('reading…');
    await page.getByRole('listitem', { name: 'rest.csv' }).getByLabel('Kind').selectOption('owner-balances');
    await page.getByLabel('Adds to earlier balances').check();
    await page.getByLabel('Cutoff').fill(APRIL);
    await page.getByLabel('Records announced').fill('1');
    await expectFit(page);
    await button(page, 'Send 1 file').click();
    await textOf(rows(page, 'Batches').first()).toMatch(/rest\.csv.*Loaded/);
    expect((await api.get('/v1/batches?limit=1')).items).toMatchObject([{ append: true, expectedCount: 1 }]);
    await page.goto(`/items?search=${world.nsn(1)}`);
    await textOf(rows(page, 'Balances')).toContain('100 EA');

    await page.goto(`/runs/${failed.id}`);
    await button(page, 'Run again').click();
    await status(page).toBe('Preview');
    expect(await api.get(`/v1/runs/${failed.id}`)).toMatchObject({ status: 'ready', post: false, warnings: [] });
  });

  test("the service's advice speaks of the screen, and an admin sets the policy", async () => {
    const { api } = service;
    const world = await World.create(api);
    await world.sendFiles(APRIL);
    const short = await api.run({ ric: world.ric, cutoff: APRIL, expectedCount: 9 });
    const page = await open(api, `/runs/${short.id}`);
    await textOf(page.getByRole('alert')).toContain('tick “Run although some DZH are missing”');

    await world.owner.sendBalances(APRIL, { only: [1] });
    await page.goto(`/intake/batches/${(await api.get('/v1/batches?limit=1')).items[0].id}`);
    await textOf(page.locator('.notice')).toMatch(/Balances replaced.*“Adds to earlier balances” ticked/);

    await page.goto('/settings/policy');
    await page.getByLabel('Lines that do not roll forward').selectOption('warn');
    await button(page, 'Save reconciliation').click();
    await textOf(page.locator('.toasts')).toContain('Policy saved');
    expect((await api.get('/v1/policy')).proof).toBe('warn');
    await api.call('PATCH', '/v1/policy', { proof: 'hold' });
  });
});
