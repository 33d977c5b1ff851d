import type { Client } from '../src/cli/client.ts';
import { quantile, report, reportAtMost, seconds } from './measure.ts';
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

function listsOf(id: number): [string, Query][] {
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
  ];
}

function reportSlowest(measure: string, times: Map<string, number[]>, most: number): void {
  const [name, p95] = [...times]
    .map(([list, own]) => [list, quantile(own, 0.95)] as const)
    .sort((a, b) => b[1] - a[1])[0] ?? ['', 0];
  reportAtMost(`${measure}: p95 of the slowest of ${times.size} (${name})`, p95, most, 'ms');
}

/** Pages of 100 from each list of a posted run, first on an idle service and then while another run is working. */
export async function measurePages(service: Service, id: number, folder: string): Promise<void> {
  const { client } = service;
  report(
    'Posting the large run',
    `${(await seconds(() => client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true }))).toFixed(2)} s`,
  );
  const nameOf = (path: string, query: Query): string =>
    `${path.replace(/^\/v1\/(runs\/\d+\/)?/, '')} ${new URLSearchParams(query)}`.trim();

  const idle = new Map<string, number[]>();
  for (const [path, query] of listsOf(id)) idle.set(nameOf(path, query), await walk(client, path, query, REQUESTS));
  reportSlowest('Accuracy, F-024E and lists, large run', idle, 25);

  const busy = new Map<string, number[]>();
  for (const other = await service.start(folder); await service.isAtWork(other); ) {
    for (const [path, query] of listsOf(id)) {
      busy.set(nameOf(path, query), [
        ...(busy.get(nameOf(path, query)) ?? []),
        ...(await walk(client, path, query, 5)),
      ]);
    }
  }
  reportSlowest('The same while another run is working', busy, 100);

  for (const [path, format] of [
    ['transactions', 'text'],
    ['reports/F-024F', 'xlsx'],
  ]) {
    const took = await seconds(() => client.send('GET', `/v1/runs/${id}/${path}`, { format }));
    report(`Exporting the large run's ${path} as ${format}`, `${took.toFixed(1)} s`);
  }
}
