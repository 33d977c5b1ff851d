import { deepStrictEqual, strictEqual } from 'node:assert';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Client } from '../src/cli/client.ts';
import { toIso } from '../src/records/dates.ts';
import type { Outbound } from '../src/records/result.ts';
import type { ScheduleMade } from '../src/service/inventories/schedules.ts';
import { activitiesFile } from '../src/simulator/files.ts';
import { addUp, COUNTED_ON, CUTOFF, InventoryWorkload, REQUESTED_ON } from './inventory-workload.ts';
import { inTurns, median, quiet, report, reportAtMost, seconds, spread, timeBeside, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';
import { DEPOT, MONTHS } from './workload-books.ts';

const COUNTS = 100_000;
/** Some stock numbers are held in two conditions, so this many call for a few more counts than are sent. */
const INVENTORIES = 90_000;

const { ric } = DEPOT;
const [requestedOn, countedOn] = [toIso(REQUESTED_ON), toIso(COUNTED_ON)];

async function load(client: Client, ...upload: Parameters<Client['upload']>): Promise<void> {
  const { id } = await client.upload(...upload);
  strictEqual((await client.settled(`/v1/batches/${id}`)).status, 'loaded');
}

async function loadOwnersBooks(client: Client): Promise<void> {
  const file = (name: string): Parameters<Client['upload']>[2] => createReadStream(join(workload(USUAL_SIZE), name));
  const depot = activitiesFile([{ ...DEPOT, accountable: false, operator: 'army', dds: false }]);
  await load(client, 'activities', {}, depot.source);
  await load(client, 'items', { asOf: requestedOn }, file('items.csv'));
  await load(client, 'owner-balances', { cutoff: toIso(MONTHS[0]?.cutoff ?? 0) }, file('owner-balances.csv'));
  await load(client, 'owner-history', { asOf: requestedOn }, file('owner-history.txt'));
}

/** How many inventories are counted, once no worker is reviewing any. */
async function reviewed(client: Client): Promise<number> {
  const totals = (filter: { nsn?: string }): Promise<{ counts: { counted: number }; reviewing: boolean }> =>
    client.get('/v1/inventories/totals', { ric, asOf: countedOn, ...filter });
  // Counting them all ten times a second would take a processor from the work that is timed.
  while ((await totals({ nsn: '0000000000000' })).reviewing) await delay(100);
  return (await totals({})).counts.counted;
}

const feedOf = (client: Client): Promise<Outbound[]> => client.all('/v1/feed');

/** Gives the time from the first byte of the counts until all are previewed. `inFull` times the schedule and posts too. */
async function timeCounts({ client }: Service, books: InventoryWorkload, inFull: boolean): Promise<number> {
  await loadOwnersBooks(client);
  const change = (): Promise<unknown> => client.call('PUT', '/v1/controls', { approvalValue: null });
  const schedule = (more: object): Promise<ScheduleMade> =>
    client.call('POST', '/v1/inventory-schedules', { ric, date: requestedOn, cutoff: toIso(CUTOFF), ...more });
  const { quarterly, yearly } = (await schedule({ room: 0, preview: true })).scheduled;
  const request = (): Promise<ScheduleMade> => schedule({ room: INVENTORIES - quarterly - yearly });
  const scheduling = (): string => `Scheduling ${INVENTORIES.toLocaleString('en-US')} inventories`;
  await (inFull ? timeBeside(scheduling, request, change) : request());
  await load(client, 'owner-history', { asOf: countedOn }, books.history.join('\n'));
  const requests = (await feedOf(client)).map(({ image }) => image);
  const { file, inventories, planted } = books.count(requests, COUNTS);
  await reviewed(client);
  await quiet();

  const took = await seconds(async () => {
    await load(client, 'counts', { asOf: countedOn, expectedCount: COUNTS }, file);
    strictEqual(await reviewed(client), inventories);
  });

  type Previewed = { lines: { adjustment: number }[] };
  const previewed = await client.all<Previewed>('/v1/inventories', { status: 'counted', asOf: countedOn });
  deepStrictEqual(addUp(previewed.flatMap(({ lines }) => lines.map(({ adjustment }) => adjustment))), planted);
  if (!inFull) return took;

  const outcome = await timeBeside<{ posted: number }>(
    ({ posted }) => `Posting ${posted.toLocaleString('en-US')} inventories`,
    () => client.call('POST', '/v1/inventories/post', { ric, date: countedOn, acknowledge: true }),
    change,
  );
  strictEqual(outcome.posted, inventories);
  const sent = (await feedOf(client)).filter(({ dic }) => dic === 'D8A' || dic === 'D9A');
  // A loss may go out as several records, one for each purpose, so only the units are compared.
  const { gainUnits, lossUnits } = addUp(sent.map(({ dic, quantity = 0 }) => (dic === 'D9A' ? -quantity : quantity)));
  deepStrictEqual([gainUnits, lossUnits], [planted.gainUnits, planted.lossUnits]);
  return took;
}

/** A hundred thousand counts against the usual run. They take turns, each on a new service. */
export async function measureInventories(rounds: number): Promise<void> {
  const folder = workload(USUAL_SIZE);
  const books = new InventoryWorkload();
  const alone: number[] = [];
  const timeUsual = async (service: Service): Promise<number> => {
    const took = await seconds(async () => {
      await service.send(folder);
      await service.client.send('GET', `/v1/runs/${await service.run(folder)}/reports/F-024E`);
    });
    await quiet();
    alone.push(await service.timeRun(folder));
    return took;
  };
  let round = 0;
  const [usual = [], counts = []] = await inTurns(rounds, [
    () => Service.during([], timeUsual),
    () => Service.during([], (service) => timeCounts(service, books, ++round === rounds)),
  ]);
  report('Usual run, first upload to reports ready', spread(usual, 's'));
  report('Usual run again, with its files loaded', spread(alone, 's'));
  report(`${COUNTS.toLocaleString('en-US')} counts, first byte to all previewed`, spread(counts, 's'));
  reportAtMost('Counts against the usual run', median(counts) / median(usual), 1, '×');
}
