import { expect, test } from 'vitest';
import { MAY, World } from '../proof/world.ts';
import { OFF, serviceOn } from '../retention/support.ts';
import { allowRefusal, browserAvailable, button, countOf, expectFit, open, rows, textOf } from './browser.ts';

test.skipIf(!browserAvailable)('an admin tries days, saves them and removes what is due', async () => {
  const { api } = await serviceOn();
  const world = await World.create(api);
  const wrong = await world.owner.sendBalances(MAY, { misstate: { 1: 7 }, name: 'wrong.csv' });
  await api.call('DELETE', `/v1/batches/${wrong.id}`);
  await world.sendFiles(MAY);
  const preview = await world.preview(MAY);
  await world.run(MAY);

  const page = await open(api, '/settings/retention');
  const [main, dialog] = [page.getByRole('main'), page.getByRole('dialog')];
  await textOf(main).toContain('Nothing would go');
  await page.getByLabel('Dead previews, days').fill('0');
  await page.getByLabel('Withdrawn and failed files, days').fill('0');
  await button(page, 'Try these days').click();
  await textOf(rows(page, 'What would go')).toMatch(
    /^Run 1 W\w+, cutoff 12 May 2026 Dead previews .* wrong.csv Withdrawn/,
  );
  await countOf(button(page, 'Remove now')).toBe(0);
  expect(await api.get('/v1/retention')).toEqual(OFF);
  await expectFit(page);

  await button(page, 'Save these days').click();
  await textOf(dialog).toContain('1 preview and 1 file');
  await button(dialog, 'Save').click();
  await button(page, 'Remove now').click();
  expect(await api.get('/v1/retention')).toEqual({ previewDays: 0, withdrawnDays: 0, originalDays: null });
  await button(dialog, 'Remove').click();
  await textOf(page.locator('body')).toContain('Removed 1 preview and 1 file');
  await textOf(main).toContain('Nothing would go');

  await page.goto(`/intake/batches/${wrong.id}`);
  await textOf(main).toContain('The file has been removed');
  await countOf(button(page, 'The file as sent')).toBe(0);
  allowRefusal(410);
  await page.goto(`/runs/${preview.id}`);
  await textOf(page.getByRole('alert')).toContain('Removed Run 1 was never posted');
});
