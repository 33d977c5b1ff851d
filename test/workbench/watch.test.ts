import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DELIVERY, ISSUE, plus } from '../proof/world.ts';
import { RECEIVER_HOST, startReceiver } from '../support/receiver.ts';
import { type Service, startService } from '../support/service.ts';
import { sendDay, watchedWorld } from '../watch/support.ts';
import {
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

describe.skipIf(!browserAvailable)('in the workbench', () => {
  let service: Service;
  beforeAll(async () => {
    service = await startService([], RECEIVER_HOST);
  });
  afterAll(() => service?.stop());

  test('a monitor watches, sends one item, asks about another and sets it aside, and sees a stalled interface', async () => {
    const world = await watchedWorld(service.api, { stock: { 1: 100, 2: 100, 3: 100 } });
    world.depot.post('05-16', DELIVERY);
    world.owner.post('05-15', ISSUE, { line: 2 });
    for (let at = 0; at < 48; at++) {
      const date = plus('05-13', at >> 2);
      world.both(date, ['D7A', 1, `W123456130${1000 + at}`], { line: 3 });
      for (const side of date < '2026-05-20' ? [world.depot, world.owner] : [world.depot])
        side.post(date, ['D6A', 1, `W123456130${1000 + at}`], { line: 3 });
    }
    await sendDay(world, '05-25');
    const page = await open(await service.api.as('monitor'), '/watch');
    const dialog = page.getByRole('dialog');
    await button(page, 'Watch now').click();
    await dialog.getByLabel('Activity').selectOption(world.ric);
    await dialog.getByLabel('As of').fill('2026-05-25');
    await button(dialog, 'Watch').click();
    await countOf(rows(page, 'Watch items')).toBe(2);
    await textOf(page.getByRole('region', { name: 'What the watch has found' })).toContain('would gain $800.00');
    await textOf(rows(page, 'Watch items').first()).toContain('Missing at the depot 10');
    await expectFit(page);
    expect(String((await download(page, 'CSV')).content)).toContain('SP070026C0001');

    await link(page, 'Interfaces').click();
    await textOf(rows(page, 'Interfaces').first()).toMatch(/D6A Depot to owner 48 Same day Stalled since 20 May 2026/);
    await expectFit(page);

    await link(page, 'Items').last().click();
    await page.getByLabel('Order').selectOption('-value');
    await textOf(rows(page, 'Watch items').first()).toContain('$500.00');
    await rows(page, 'Watch items').first().getByRole('link').click();
    await button(page, 'Send to the owner').click();
    await textOf(dialog).toContain('Missing transaction 50');
    expect(await violations(page)).toEqual([]);
    await button(dialog, 'Send').click();
    await textOf(page.locator('.page-head .badge')).toBe('Sent');
    expect(await world.sent()).toEqual(['D4S 50']);

    await link(page, world.ric).click();
    await countOf(rows(page, 'Watch items')).toBe(1);
    await rows(page, 'Watch items').getByRole('link').click();
    await button(page, 'Ask the depot').click();
    await button(dialog, 'Ask').click();
    await textOf(page.locator('.notes')).toContain('Did it happen');
    await button(page, 'Set aside').click();
    await dialog.getByLabel('Why').fill('<b>Asked</b>');
    await button(dialog, 'Save').click();
    await textOf(page.locator('.page-head .badge')).toBe('Set aside Waits on depot');
    await textOf(page.locator('.notes')).toContain('<b>Asked</b>');
    await expectFit(page);

    const depot = await open(await service.api.as('depot', world.ric), '/inbox');
    await textOf(depot.getByRole('list', { name: 'Questions' })).toContain('Found by a watch');
  });

  test('an admin adds a webhook, sends it a test, and sees the delivery', async () => {
    const receiver = await startReceiver();
    const page = await open(service.api, '/settings/webhooks');
    const dialog = page.getByRole('dialog');
    await button(page, 'Add webhook').click();
    await dialog.getByLabel('Address').fill(receiver.url);
    await dialog.getByLabel('A run is posted').check();
    expect(await violations(page)).toEqual([]);
    await button(dialog, 'Add').click();
    expect(await page.getByLabel('Copy it now').inputValue()).toMatch(/^whsec_/);
    await expectFit(page);
    await link(page, receiver.url).click();
    await button(page, 'Send a test').click();
    await textOf(rows(page, 'Deliveries')).toMatch(/ping .* Delivered/);
    await expectFit(page);
  });
});
