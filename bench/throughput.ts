import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startEmbeddedPostgres } from '../db/embedded.ts';
import type { F024E } from '../src/reports/summaries.ts';
import { BIN, FOLDER, median, report, reportAtMost, spread, type Timed, timeProcess, workload } from './measure.ts';
import { type PageTimes, reportPages, timePages } from './pages.ts';
import { Service } from './service.ts';
import { LARGE_SIZE, USUAL_SIZE } from './workload.ts';

const baseline = (name: string): string => fileURLToPath(new URL(`./baselines/${name}.mjs`, import.meta.url));

interface Served {
  seconds: number;
  mebibytes: number;
  bytesPerRecord: number;
  /** As the baselines print them. */
  totals: object;
  /** F-024E as text. */
  summary: string;
}

function serve(folder: string, afterwards?: (service: Service, runId: number) => Promise<void>): Promise<Served> {
  return Service.during([], async (service) => {
    const started = performance.now();
    await service.send(folder);
    const id = await service.run(folder);
    const { adjustments, units, value } = await service.client.get<F024E>(`/v1/runs/${id}/reports/F-024E`);
    const took = (performance.now() - started) / 1000;
    const totals = {
      ...{ gains: adjustments.applied.gains, losses: adjustments.applied.losses },
      ...{ gainUnits: units.applied.gains, lossUnits: units.applied.losses },
      ...{ gainValue: value.applied.gains, lossValue: value.applied.losses },
    };
    const summary = await service.client.send('GET', `/v1/runs/${id}/reports/F-024E`, { format: 'text' });
    await afterwards?.(service, id);
    return {
      seconds: took,
      mebibytes: service.peakMemory(),
      bytesPerRecord: await service.bytesPerRecord(),
      totals,
      summary,
    };
  });
}

/** On a server with the same settings as the service's own. */
async function inPostgres(folder: string): Promise<Timed> {
  const data = mkdtempSync(join(FOLDER, 'baseline-'));
  const server = await startEmbeddedPostgres(data);
  try {
    return await timeProcess([baseline('postgres'), folder, server.url]);
  } finally {
    await server.stop();
    rmSync(data, { recursive: true, force: true });
  }
}

function checkSameSummary(command: Timed, served: Served): void {
  const figures = (text: string): string | undefined => /D9B LOSSES[\s\S]*PERCENT LINES.*/.exec(text)?.[0];
  deepStrictEqual(figures(command.stdout) ?? 'no summary', figures(served.summary));
}

const timesOf = (runs: readonly { seconds: number }[]): number[] => runs.map((run) => run.seconds);
const peakOf = (runs: readonly { mebibytes: number }[]): number => Math.max(...runs.map((run) => run.mebibytes));
const figure = (runs: readonly { seconds: number; mebibytes: number }[]): string =>
  `${spread(timesOf(runs), 's')}, ${peakOf(runs).toFixed(0)} MiB`;
const ratio = (a: readonly { seconds: number }[], b: readonly { seconds: number }[]): number =>
  median(timesOf(a)) / median(timesOf(b));

export interface Usual {
  command: Timed[];
  served: Served[];
}

/** The four take turns, so that a slow spell of the machine falls on all alike. All must give the same totals. */
export async function measureUsual(rounds: number): Promise<Usual> {
  const folder = workload(USUAL_SIZE);
  const [duckdb, command, indexed, served]: [Timed[], Timed[], Timed[], Served[]] = [[], [], [], []];
  for (let round = 0; round < rounds; round++) {
    duckdb.push(await timeProcess([baseline('duckdb'), folder]));
    command.push(await timeProcess([BIN, 'reconcile', folder]));
    indexed.push(await inPostgres(folder));
    served.push(await serve(folder));
    for (const other of [duckdb, indexed])
      deepStrictEqual(JSON.parse(other[round]?.stdout ?? ''), served[round]?.totals);
    checkSameSummary(command[round] as Timed, served[round] as Served);
  }
  report('DuckDB script', figure(duckdb));
  report('Indexed PostgreSQL script', spread(timesOf(indexed), 's'));
  report('`qlr reconcile`', figure(command));
  report('Service, first upload to reports ready', spread(timesOf(served), 's'));
  reportAtMost('`qlr reconcile` against DuckDB', ratio(command, duckdb), 0.8, '×');
  reportAtMost('Service against indexed PostgreSQL', ratio(served, indexed), 0.45, '×');
  reportAtMost('Service against DuckDB', ratio(served, duckdb), 2.6, '×');
  reportAtMost('Largest service process, usual size', peakOf(served), 512, 'MiB');
  reportAtMost('Stored history', median(served.map((run) => run.bytesPerRecord)), 40, 'bytes a record');
  return { command, served };
}

export async function measureLarge(rounds: number, usual: Usual | undefined): Promise<void> {
  const folder = workload(LARGE_SIZE);
  const [command, served, pages]: [Timed[], Served[], PageTimes[]] = [[], [], []];
  for (let round = 1; round <= rounds; round++) {
    command.push(await timeProcess([BIN, 'reconcile', folder]));
    served.push(await serve(folder, async (service, id) => void pages.push(await timePages(service, id, folder))));
    checkSameSummary(command.at(-1) as Timed, served.at(-1) as Served);
  }
  report('`qlr reconcile`, large', figure(command));
  reportAtMost('`qlr reconcile`, large, memory', peakOf(command), 1024, 'MiB');
  report('Service, large', spread(timesOf(served), 's'));
  if (usual) reportAtMost('`qlr reconcile`, large against usual', ratio(command, usual.command), 11, '×');
  if (usual) reportAtMost('Service, large against usual', ratio(served, usual.served), 11, '×');
  reportAtMost('Largest service process, large size, exports included', peakOf(served), 1024, 'MiB');
  reportPages(pages);
}
