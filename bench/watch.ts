import { ok } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Work } from '../src/cli/client.ts';
import { inTurns, median, report, reportAtMost, seconds, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';
import { keepBooks } from './year.ts';

/** By the sixth month there is all the history, and all the ledger, that either looks back on. */
const MONTHS = { first: 1, sixth: 6 };

async function watch({ client }: Service, ric: string, asOf: string): Promise<number> {
  const { id } = await client.call('POST', '/v1/watches', { ric, asOf });
  for (; ; await delay(100)) {
    const { status, error, items } = await client.get<Work & { items: number }>(`/v1/watches/${id}`);
    if (error) throw new Error(`Watch ${id} failed: ${error.message}`);
    if (status === 'ready') return items;
  }
}

/** A watch on the day of the cutoff, when it has the most to match, against that cutoff's run. */
export async function measureWatch(rounds: number): Promise<void> {
  for (const [name, month] of Object.entries(MONTHS)) {
    await Service.during([], async (service) => {
      const folder = workload(USUAL_SIZE, month);
      const { ric, cutoff } = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));
      await keepBooks(service, month);
      let items = 0;
      const timeWatch = (): Promise<number> =>
        seconds(async () => {
          items = await watch(service, ric, cutoff);
        });
      const first = await timeWatch();
      ok(items > 0, 'The watch found none of the planted faults');
      report(
        `The ${name} month's first watch, which opens ${items.toLocaleString('en-US')} items`,
        `${first.toFixed(2)} s`,
      );
      const [watches = [], runs = []] = await inTurns(rounds, [timeWatch, () => service.timeRun(folder)]);
      report('Its later watches', spread(watches, 's'));
      report('Its run', spread(runs, 's'));
      reportAtMost('A watch against the run', median(watches) / median(runs), 0.5, '×');
    });
  }
}
