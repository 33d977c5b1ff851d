import { strictEqual } from 'node:assert';
import { setTimeout as delay } from 'node:timers/promises';
import type { Client } from '../src/cli/client.ts';
import { median, quantile, report, reportAtMost, seconds, spread } from './measure.ts';
import type { Service } from './service.ts';

const REQUESTS = 40;

type Query = Record<string, string>;

/** Milliseconds for each page of a walk. */
async function walk(client: Client, path: string, query: Query, requests: number): Promise<number[]> {
  const times: number[] = [];
  for (let cursor: string | undefined; times.length < requests; ) {
    const started = performance.now();
    const text = await client.send('GET', path, { ...query, cursor });
    times.push(performance.now() - started);
    cursor = JSON.parse(text).next ?? undefined;
  }
  return times;
}

interface Run {
  id: number;
  cutoff: string;
}

/** The lists that read a sorted copy of a batch. */
const listingsOf = ({ cutoff }: Run): [string, Query][] => [
  ['/v1/balances', {}],
  ['/v1/reports/F-203B', { cutoff }],
  ['/v1/reports/F-467', {}],
];

function listsOf({ id, cutoff }: Run): [string, Query][] {
  const run = `/v1/runs/${id}`;
  const filters: Query[] = [
    {},
    { sort: '-nsn' },
    { search: '6' },
    { error: 'IV' },
    { error: 'III-unit' },
    { outcome: 'adjusted', sort: '-value' },
  ];
  const outcomes = ['balanced', 'infloat', 'litigation'].map((outcome) => ({ outcome }));
  const reports = ['F-024A', 'F-024C', 'F-024D-1', 'F-024D-2', 'F-024E', 'F-024F', 'F-024G'].map(
    (name) => `${run}/reports/${name}`,
  );
  const others = ['accuracy', 'runs', 'batches', 'cases', 'causes', 'feed', 'rejects', 'corrections', 'audit'].map(
    (name) => `/v1/${name}`,
  );
  return [
    ...[...filters, ...outcomes].map((query): [string, Query] => [`${run}/lines`, query]),
    [`${run}/reports/F-024F`, { sort: '-value' }],
    ...[...reports, `${run}/transactions`, ...others].map((path): [string, Query] => [path, {}]),
    ...listingsOf({ id, cutoff }),
  ];
}

const nameOf = (path: string, query: Query): string =>
  `${path.replace(/^\/v1\/(runs\/\d+\/)?/, '')} ${new URLSearchParams(query)}`.trim();

/** Each list's p95, over so many requests a sweep for as long as `again` says. */
async function sweep(client: Client, run: Run, requests: number, again: () => Promise<boolean>): Promise<number[]> {
  const lists = listsOf(run).map(([path, query]) => ({ path, query, times: [] as number[] }));
  do {
    for (const { path, query, times } of lists) times.push(...(await walk(client, path, query, requests)));
  } while (await again());
  return lists.map(({ times }) => quantile(times, 0.95));
}

function reportSlowest(measure: string, run: Run, rounds: number[][], most: number): void {
  const lists = listsOf(run).map(([path, query], list) => ({
    name: nameOf(path, query),
    p95: median(rounds.map((round) => round[list] as number)),
  }));
  const slowest = lists.reduce((a, b) => (b.p95 > a.p95 ? b : a));
  reportAtMost(`${measure}: p95 of the slowest of ${lists.length} (${slowest.name})`, slowest.p95, most, 'ms');
}

export interface PageTimes {
  run: Run;
  posting: number;
  /** Seconds from the posting until the workers had sorted the listings. */
  sorting: number;
  first: number[];
  /** Seconds to the 202 for each listing, when it is not sorted. */
  unsorted: number[];
  idle: number[];
  busy: number[];
  exports: number[];
}

const EXPORTS = [
  ['transactions', 'text'],
  ['reports/F-024F', 'xlsx'],
];

/** Longer than a worker waits before it begins to sort. */
const STILL_MS = 5000;

/** The seconds until the workers, unasked, have done all the sorting that they are going to. */
function timeSorting(service: Service): Promise<number> {
  return service.withSql(async (sql) => {
    const started = performance.now();
    let [sorted, changed] = ['', started];
    for (; performance.now() - changed < STILL_MS; await delay(250)) {
      const [row] = await sql`select coalesce(sum(lines), 0)::text as lines from listings`;
      if (row?.lines !== sorted) [sorted, changed] = [row?.lines, performance.now()];
    }
    return (changed - started) / 1000;
  });
}

/** It leaves the service sorting, so it comes last. */
async function timeUnsorted(service: Service, run: Run): Promise<number[]> {
  await service.withSql((sql) => sql`truncate listings, listing_blocks`);
  const times: number[] = [];
  for (const [path, query] of listingsOf(run)) {
    const ask = async (): Promise<void> => strictEqual(await service.askWithoutWaiting(path, query), 202);
    times.push(await seconds(ask));
  }
  return times;
}

/** Pages of 100 from each list of a posted run, first on an idle service and then while another run is working. */
export async function timePages(service: Service, id: number, folder: string): Promise<PageTimes> {
  const { client } = service;
  const posting = await seconds(() => client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true }));
  const run = await client.get<Run>(`/v1/runs/${id}`);
  const sorting = await timeSorting(service);
  const first: number[] = [];
  for (const [path, query] of listingsOf(run)) first.push(await seconds(() => client.send('GET', path, query)));
  const idle = await sweep(client, run, REQUESTS, async () => false);
  const exports: number[] = [];
  for (const [path, format] of EXPORTS)
    exports.push(await seconds(() => client.send('GET', `/v1/runs/${id}/${path}`, { format })));
  const other = await service.start(folder);
  const busy = await sweep(client, run, 5, () => service.isAtWork(other));
  return { run, posting, sorting, first, idle, busy, exports, unsorted: await timeUnsorted(service, run) };
}

export function reportPages(rounds: readonly PageTimes[]): void {
  const { run } = rounds[0] as PageTimes;
  report(
    'Posting the large run',
    spread(
      rounds.map((round) => round.posting),
      's',
    ),
  );
  reportSlowest(
    'Accuracy, F-024E and lists, large run',
    run,
    rounds.map((round) => round.idle),
    25,
  );
  reportSlowest(
    'The same while another run is working',
    run,
    rounds.map((round) => round.busy),
    100,
  );
  report(
    'An idle worker sorts the listings, large',
    spread(
      rounds.map((round) => round.sorting),
      's',
    ),
  );
  for (const [index, [path]] of listingsOf(run).entries()) {
    const middle = (times: 'first' | 'unsorted'): number =>
      median(rounds.map((round) => round[times][index] as number));
    reportAtMost(`The first request for ${path} once the service is idle, large`, middle('first'), 1, 's');
    reportAtMost('Before it is sorted, the answer that it is being prepared', middle('unsorted'), 1, 's');
  }
  for (const [index, [path, format]] of EXPORTS.entries()) {
    report(
      `Exporting the large run's ${path} as ${format}`,
      spread(
        rounds.map((round) => round.exports[index] as number),
        's',
      ),
    );
  }
}
