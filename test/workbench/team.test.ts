import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DELIVERY, GAIN, JUNE, MAY, World } from '../proof/world.ts';
import { Activity, type Balances, type Entry, FEB, nsn } from '../service/support.ts';
import { startProvider } from '../support/provider.ts';
import { type Service, startService } from '../support/service.ts';
import {
  allowRefusal,
  browserAvailable,
  button,
  countOf,
  link,
  open,
  openAs,
  rows,
  settled,
  textOf,
  violations,
} from './browser.ts';

const accounts = {
  preparer: { email: 'preparer@example.test', roles: ['qlr-monitor', 'qlr-researcher'] },
  reviewer: { email: 'reviewer@example.test', roles: ['qlr-monitor'] },
};
const GAINS = 200;
/** The item whose large issue the depot lacks. */
const ISSUED = GAINS + 1;

describe.skipIf(!browserAvailable)('a team in the workbench', () => {
  let provider: Awaited<ReturnType<typeof startProvider>>;
  let service: Service;
  beforeAll(async () => {
    provider = await startProvider(accounts);
    service = await startService([], provider.env);
  });
  afterAll(async () => {
    await service?.stop();
    provider?.stop();
  });

  /** Classified items, so that each line has a case. The owner lacks a gain on all but the last. */
  async function sendBooks() {
    const items = Array.from({ length: ISSUED }, (_, at) => at + 1);
    await service.api.load(
      'items',
      ['nsn,name,unit_of_issue,standard_price,security_code', ...items.map((n) => `${nsn(n)},SEAL ${n},EA,10,S`)].join(
        '\n',
      ),
    );
    const depot = await Activity.create(service.api, { dds: false });
    await depot.send(FEB, {
      balances: items.map((n): Balances[number] => (n === ISSUED ? [n, 700, 1000] : [n, 1000, 1005])),
      depot: items
        .slice(0, GAINS)
        .map((item): Entry => ['D8A', 5, `SW31005025${String(item).padStart(4, '0')}`, '2025-01-25', { item }]),
      owner: [['D7A', 300, 'W1234550260001', '2025-01-26', { item: ISSUED }]],
    });
    return depot;
  }

  test('two people post a run, clear 200 cases, ask the depot, and download the evidence', {
    timeout: 300_000,
  }, async () => {
    const { api } = service;
    const depot = await sendBooks();
    await api.call('PUT', '/v1/controls', { approvalValue: 1000 });
    onTestFinished(async () => void (await api.call('PUT', '/v1/controls', { approvalValue: null })));
    const page = await openAs('preparer', api.url, provider.issuer, '/runs');
    const dialog = page.getByRole('dialog');
    await button(page, 'Start a run').click();
    await dialog.getByLabel('Activity').selectOption(depot.ric);
    await dialog.getByLabel('Cutoff', { exact: true }).fill(FEB);
    await button(dialog, 'Start').click();
    await button(page, 'Ask for approval').click();
    await button(dialog, 'Ask').click();
    await textOf(page.locator('main')).toContain('Waiting for another person to approve');
    expect([await button(page, 'Post run').isDisabled(), await button(page, 'Approve').count()]).toEqual([true, 0]);

    const second = await openAs('reviewer', api.url, provider.issuer);
    await link(second, 'Inbox 1 waiting').click();
    await textOf(rows(second, 'Approvals for me')).toContain('$13,000.00');
    expect(await violations(second)).toEqual([]);
    await button(second, 'Approve').click();
    await button(second.getByRole('dialog'), 'Approve').click();
    await textOf(second.locator('main')).toContain('No approval waits for you');
    expect(await depot.feed()).toEqual([]);

    await page.reload();
    await button(page, 'Post run').click();
    await button(dialog, 'Post').click();
    await textOf(page.locator('.facts').last()).toMatch(
      /Posted .* by preparer@example.test Approved .* by reviewer@example.test/,
    );

    let actions = 0;
    const press = (target: Locator) => {
      actions++;
      return target.click();
    };
    await press(link(page, 'Research'));
    await press(button(page, `Select all ${ISSUED}`));
    await press(button(page, 'Resolve'));
    await press(dialog.getByLabel('Post even if the date is in an infloat window'));
    await press(button(dialog, 'Preview'));
    await textOf(dialog).toContain('200 cases would be resolved 1 would be left as before 400 records would be sent');
    expect(await violations(page)).toEqual([]);
    expect(await api.all('/v1/corrections')).toEqual([]);
    await press(button(dialog, 'Resolve them'));
    await press(button(dialog, 'Done'));
    await countOf(rows(page, 'Cases')).toBe(1);
    expect(actions).toBeLessThan(10);
    expect(await api.all('/v1/cases?status=resolved')).toHaveLength(GAINS);

    await link(page, `SEAL ${ISSUED}`).click();
    await button(page, 'Ask the depot about it').click();
    await button(dialog, 'Ask').click();
    await textOf(page.locator('main')).toContain('Waits on depot');
    const atDepot = await open(await api.as('depot', depot.ric), '/inbox');
    await textOf(atDepot.getByRole('list', { name: 'Questions' })).toContain('D7A W1234550260001');
    await button(atDepot, 'Answer').click();
    await atDepot.getByRole('dialog').getByLabel('Answer', { exact: true }).selectOption('did-not-happen');
    await atDepot.getByLabel('Details (optional)').fill('<b>Never</b> shipped.');
    await button(atDepot, 'Send answer').click();
    await textOf(atDepot.locator('main')).toContain('No question is open');
    await page.reload();
    await textOf(page.locator('.answer p')).toBe('It did not happen. <b>Never</b> shipped.');

    await page
      .getByLabel('File to attach')
      .setInputFiles({ name: 'reçu.txt', mimeType: 'text/plain', buffer: Buffer.from('none') });
    const [attached] = await Promise.all([page.waitForEvent('download'), button(page, 'reçu.txt').click()]);
    expect(attached.suggestedFilename()).toBe('reçu.txt');
    allowRefusal(409);
    await button(page, 'Close case').click();
    await dialog.getByLabel('Error class').selectOption('keying');
    await dialog.getByLabel('Reason').fill('The issue was keyed against the wrong depot.');
    await button(dialog, 'Ask for approval').click();
    await textOf(page.locator('main')).toContain('Waiting for another person to approve');
    await second.goto(page.url());
    await button(second, 'Approve').click();
    await button(second.getByRole('dialog'), 'Approve').click();
    await textOf(second.locator('main')).toContain('Approved by reviewer@example.test');
    await page.reload();
    await button(page, 'Carry out').click();
    await button(dialog, 'Carry out').click();
    await textOf(page.locator('main')).toContain('Error class A keying or source document error');
    await settled(page);
    expect(await violations(page)).toEqual([]);

    const [zip] = await Promise.all([page.waitForEvent('download'), button(page, 'Evidence').click()]);
    const files = unzipSync(readFileSync(await zip.path()));
    const summary = Buffer.from(files['summary.txt']).toString();
    for (const words of [
      'answered did-not-happen',
      'closed case',
      'approved by reviewer@example.test',
      'attachments/1-reçu.txt',
      ', line 1)',
    ])
      expect(summary).toContain(words);
  });

  test('a researcher pairs records, names a cause and resolves condition L, and no typed note is lost', async () => {
    const world = await World.create(service.api, { stock: { 1: 5000, '2L': 100 } });
    world.depot.post('04-20', GAIN);
    world.owner.post('04-21', ['D8A', 50, 'ZZ999999999999']);
    world.depot.drift('04-22', 2000);
    world.depot.post('04-20', DELIVERY, { line: '2L' });
    await world.cycle(MAY);
    const june = await world.cycle(JUNE);
    const page = await open(service.api, `/research?ric=${world.ric}`);
    const [dialog, findings] = [page.getByRole('dialog'), page.locator('.findings')];
    await rows(page, 'Cases').getByRole('link').first().click();
    await page.getByLabel('Add a note').fill('Half a thought');
    await page.getByRole('heading', { level: 1 }).click();
    await textOf(page.getByRole('navigation', { name: 'Research queue' })).toContain('1 of 2');
    await page.keyboard.press('j');
    await textOf(page.locator('.about').first()).toContain('Condition L');
    expect(await page.getByLabel('Add a note').inputValue()).toBe('');
    await page.keyboard.press('k');
    await expect.poll(() => page.getByLabel('Add a note').inputValue()).toBe('Half a thought');

    await button(page, GAIN[2]).click();
    await textOf(page.locator('.opened')).toMatch(/Line 1 of batch \d+/);
    await button(page, 'Pair records').click();
    for (const name of [GAIN[2], 'ZZ999999999999']) await dialog.getByLabel(name).check();
    await dialog.getByLabel('How you know').fill('One voucher.');
    await button(dialog, 'Pair').click();
    await textOf(findings).toContain('Paired by admin: One voucher.');
    await button(page, 'Name its cause').click();
    await page.getByLabel('DIC', { exact: true }).fill('d6a');
    await page.getByLabel('Document number').fill('FB230061000001');
    await button(findings, 'Preview correction').click();
    await page.getByLabel('Posting date').fill('2026-06-20');
    await page.getByLabel('I confirm this').check();
    await settled(page);
    await button(page, 'Make correction').click();
    await textOf(findings).toContain('Named by hand');

    await page.goto(world.linePath(june, '2L').replace('/v1', ''));
    await textOf(findings).toContain('First found for the cutoff of 12 May 2026');
    await button(page, 'Preview correction').click();
    await page.getByLabel('Posting date').fill('2026-06-20');
    await settled(page);
    await button(page, 'Make correction').click();
    await textOf(findings).toContain('Corrected');
    expect((await world.sent()).slice(1)).toEqual(['D6A 2000', 'D8B -2000', 'D4S 50']);
    expect(await service.api.all(`/v1/cases?ric=${world.ric}&status=active`)).toEqual([]);

    await page.emulateMedia({ media: 'print' });
    await textOf(page.locator('.page-head')).toContain(`Run ${june.id} · ${world.ric}`);
  });
});
