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

/** The lists whose first request sorts a batch. */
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
  sorting: number[];
  idle: number[];
  busy: number[];
  exports: number[];
}

const EXPORTS = [
  ['transactions', 'text'],
  ['reports/F-024F', 'xlsx'],
];

/** Pages of 100 from each list of a posted run, first on an idle service and then while another run is working. */
export async function timePages(service: Service, id: number, folder: string): Promise<PageTimes> {
  const { client } = service;
  const posting = await seconds(() => client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true }));
  const run = await client.get<Run>(`/v1/runs/${id}`);
  const sorting: number[] = [];
  for (const [path, query] of listingsOf(run)) sorting.push(await seconds(() => client.send('GET', path, query)));
  const idle = await sweep(client, run, REQUESTS, async () => false);
  const exports: number[] = [];
  for (const [path, format] of EXPORTS)
    exports.push(await seconds(() => client.send('GET', `/v1/runs/${id}/${path}`, { format })));
  const other = await service.start(folder);
  const busy = await sweep(client, run, 5, () => service.isAtWork(other));
  return { run, posting, sorting, idle, busy, exports };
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
  for (const [index, [path]] of listingsOf(run).entries()) {
    const times = rounds.map((round) => round.sorting[index] as number);
    report(`The first request for ${path}, large`, spread(times, 's'));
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
