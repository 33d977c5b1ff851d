import type { Line } from '../src/records/result.ts';
import { median, quantile, report, reportAtMost, seconds, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';

const DRILL_DOWNS = 300;

async function drillDownTimes({ client }: Service, id: number, refresh: boolean): Promise<number[]> {
  const times: number[] = [];
  for (const outcome of ['adjusted', 'infloat', 'balanced']) {
    const { items } = await client.get<{ items: Line[] }>(`/v1/runs/${id}/lines`, { outcome, limit: DRILL_DOWNS / 3 });
    for (const { nsn, condition } of items) {
      times.push(
        1000 * (await seconds(() => client.send('GET', `/v1/runs/${id}/lines/${nsn}/${condition}`, { refresh }))),
      );
    }
  }
  return times;
}

/** Twelve months of the usual workload, each sent with its whole catalog, run and posted. */
export async function measureYear(rounds: number): Promise<void> {
  const folders = Array.from({ length: 12 }, (_, month) => workload(USUAL_SIZE, month + 1));
  await Service.during([], async (service) => {
    const times: number[][] = [];
    const ids: number[] = [];
    for (const [month, folder] of folders.entries()) {
      await service.load(folder);
      // The run that is posted goes first, and warms the workers up for those that are timed.
      const id = await service.run(folder);
      const own: number[] = [];
      while (month % 11 === 0 && own.length < rounds) own.push(await seconds(() => service.run(folder)));
      await service.client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true });
      times.push(own);
      ids.push(id);
    }
    const [first = [], twelfth = []] = [times[0], times[11]];
    report("The first month's run", spread(first, 's'));
    report("The twelfth month's run", spread(twelfth, 's'));
    reportAtMost('The twelfth against the first', median(twelfth) / median(first), 1.2, '×');
    const p95 = async (month: number, refresh: boolean): Promise<number> =>
      quantile(await drillDownTimes(service, ids[month - 1] as number, refresh), 0.95);
    reportAtMost('Drill-down, twelve months stored, p95', await p95(12, false), 25, 'ms');
    reportAtMost('The same with `refresh`', await p95(12, true), 25, 'ms');
    report("The same with `refresh`, on the sixth month's run", `${(await p95(6, true)).toFixed(0)} ms`);
  });
}
