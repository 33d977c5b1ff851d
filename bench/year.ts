import type { Line } from '../src/records/result.ts';
import { inTurns, median, quantile, report, reportAtMost, seconds, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';

const LINES_AN_OUTCOME = 100;
/** By the sixth month, a run has all the history that it looks back on. */
const MONTHS = [1, 6, 12];

/** Gives the p95 of 300 drill-downs, each time of lines that nobody has opened yet. */
function drillDowns({ client }: Service, id: number, refresh: boolean): () => Promise<number> {
  const query = { sort: refresh ? '-nsn' : 'nsn' };
  const lists = ['adjusted', 'infloat', 'balanced'].map((outcome) =>
    client.list<Line>(`/v1/runs/${id}/lines`, { ...query, outcome }),
  );
  return async () => {
    const times: number[] = [];
    for (const list of lists) {
      for (let opened = 0; opened < LINES_AN_OUTCOME; opened++) {
        const { nsn, condition } = (await list.next()).value as Line;
        times.push(await seconds(() => client.send('GET', `/v1/runs/${id}/lines/${nsn}/${condition}`, { refresh })));
      }
    }
    return 1000 * quantile(times, 0.95);
  };
}

/** Sends each month with its whole catalog, and runs and posts all but the last. Gives the posted runs. */
export async function keepBooks(service: Service, months: number): Promise<number[]> {
  const posted: number[] = [];
  for (let month = 1; month < months; month++) {
    await service.load(workload(USUAL_SIZE, month));
    posted.push(await service.run(workload(USUAL_SIZE, month)));
    await service.client.call('POST', `/v1/runs/${posted.at(-1)}/post`, { acknowledge: true });
  }
  await service.load(workload(USUAL_SIZE, months));
  await service.warmUp(workload(USUAL_SIZE, months));
  return posted;
}

/** A service for each month that is timed, so that their runs can take turns. */
export async function measureYear(rounds: number): Promise<void> {
  await Service.several(
    MONTHS.map(() => []),
    async (services) => {
      const books = services.map((service, index) => ({ service, months: MONTHS[index] as number }));
      let posted: number[] = [];
      for (const { service, months } of books) posted = await keepBooks(service, months);
      const runs = books.map(
        ({ service, months }) =>
          () =>
            service.timeRun(workload(USUAL_SIZE, months)),
      );
      const [first = [], sixth = [], twelfth = []] = await inTurns(rounds, runs);
      report("The first month's run", spread(first, 's'));
      report("The sixth month's run", spread(sixth, 's'));
      report("The twelfth month's run", spread(twelfth, 's'));
      reportAtMost('The twelfth against the first', median(twelfth) / median(first), 1.2, '×');
      report('The twelfth against the sixth', `${(median(twelfth) / median(sixth)).toFixed(2)} ×`);

      const year = services.at(-1) as Service;
      const id = await year.run(workload(USUAL_SIZE, 12));
      const [plain = [], refreshed = [], old = []] = await inTurns(rounds, [
        drillDowns(year, id, false),
        drillDowns(year, id, true),
        drillDowns(year, posted[5] as number, true),
      ]);
      reportAtMost('Drill-down, twelve months stored, p95', median(plain), 25, 'ms');
      reportAtMost('The same with `refresh`', median(refreshed), 25, 'ms');
      report("The same with `refresh`, on the sixth month's run", `${median(old).toFixed(0)} ms`);
      reportAtMost('Largest service process over the twelve months', year.peakMemory(), 512, 'MiB');
    },
  );
}
