import { expect, onTestFinished, test } from 'vitest';
import { ACTIVITIES, World } from '../../src/simulator/index.ts';
import { send } from '../faults/scenario.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { startService } from '../support/service.ts';
import { readBooks } from './books.ts';

/** Each January cutoff's period holds a year end: 2019's closes a decade, and 2020's is day 366. */
const YEARS = [2020, 2021];
const MOMENT = /\d{4}-\d\d-\d\dT[\d:.]+Z/g;

async function booksIn(zone: string, dateStyle: string) {
  const url = await createDatabase();
  const alter = `alter database ${new URL(url).pathname.slice(1)} set`;
  await query(url, `${alter} timezone = '${zone}'; ${alter} datestyle = '${dateStyle}'`);
  const service = await startService([], { DATABASE_URL: url, TZ: zone, PGTZ: zone });
  onTestFinished(async () => void (await service.stop()));
  const { api } = service;
  const texts = [];
  for (const year of YEARS) {
    const activity = { ...ACTIVITIES.monthly, ric: `Y${year % 100}` };
    const world = new World({ seed: 3, start: `${year}-01-01`, stockNumbers: 60, activities: [activity] });
    const { batches, request, truth } = world.depot(activity.ric).next({ faultRate: 0.3 });
    await send(api, [...world.reference.map((batch) => ({ ...batch, asOf: request.postingDate })), ...batches]);
    const { id } = await api.runAndPost(request);
    const adjusted = await api.all(`/v1/runs/${id}/lines?outcome=adjusted`);
    expect(adjusted.map(({ nsn, adjustment }) => `${nsn} ${adjustment}`).sort()).toEqual(
      truth.lines.flatMap(({ nsn, difference }) => (difference ? `${nsn} ${difference}` : [])).sort(),
    );
    const dzk = await api.all(`/v1/reports/F-467?ric=${activity.ric}`);
    expect(dzk.map(({ date }) => date)).toContain(`${year - 1}-12-31`);
    texts.push(dzk, await api.get(`/v1/runs/${id}/reports/F-024A?format=text`));
    texts.push(
      await api.all(`/v1/calendar?ric=${activity.ric}&from=${year - 1}-12-01&to=${year}-02-28&asOf=${year}-02-01`),
    );
  }
  const [{ createdAt }] = await api.all('/v1/runs');
  expect(Math.abs(Date.parse(createdAt) - Date.now())).toBeLessThan(30 * 60_000);
  const books = await readBooks(api);
  // A feed record's id holds the moment of its posting.
  for (const record of books['/v1/feed']) delete record.id;
  return JSON.parse(JSON.stringify([books, texts]).replace(MOMENT, 'a moment'));
}

test('results are the same at UTC−11 and UTC+14, across a year end, a decade end and day 366', async () => {
  const [west, east] = await Promise.all([
    booksIn('Pacific/Pago_Pago', 'SQL, MDY'),
    booksIn('Pacific/Kiritimati', 'German, DMY'),
  ]);
  expect(east).toEqual(west);
});
