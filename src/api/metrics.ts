import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Db } from '../../db/client.ts';
import { countBy } from '../../db/monitoring.ts';
import {
  BATCH_STATUSES,
  CASE_STATUSES,
  DELIVERY_STATUSES,
  REJECT_STATUSES,
  RUN_STATUSES,
  TASK_KINDS,
  WATCH_STATUSES,
} from '../../db/schema/index.ts';
import { accuracyOf } from '../reports/accuracy.ts';
import { type MeasuredRun, readMeasured } from '../service/inquiry/accuracy.ts';
import { WATCH_ITEM_STATUSES } from '../watch/statuses.ts';
import type { App, Context } from './route.ts';

const COUNTED = [
  ['batches', 'status', ['receiving', ...BATCH_STATUSES]],
  ['runs', 'status', RUN_STATUSES],
  ['rejects', 'status', REJECT_STATUSES],
  ['cases', 'status', CASE_STATUSES],
  ['watches', 'status', WATCH_STATUSES],
  ['watch_items', 'status', WATCH_ITEM_STATUSES],
  ['deliveries', 'status', DELIVERY_STATUSES],
  ['tasks', 'kind', TASK_KINDS],
] as const;

/** Of each activity's last posted run. A measure with nothing to measure is absent, since 0 would be false. */
function addAccuracy(registry: Registry, db: Db): void {
  // A scrape collects its gauges side by side, so they share one reading.
  let reading: Promise<MeasuredRun[]> | undefined;
  const gauge = (
    name: string,
    help: string,
    labelNames: string[],
    set: (gauge: Gauge, run: MeasuredRun) => void,
  ): Gauge =>
    new Gauge({
      ...{ name, help, labelNames, registers: [registry] },
      async collect() {
        reading ??= readMeasured(db, { latest: true }).finally(() => {
          reading = undefined;
        });
        const latest = await reading;
        this.reset();
        for (const run of latest) set(this, run);
      },
    });
  gauge('qlr_accuracy_ratio', "The accuracy of an activity's last posted run", ['ric', 'measure'], (ratios, run) => {
    const { location, line, unit, value } = accuracyOf([run]);
    for (const [measure, ratio] of Object.entries({ location, line, unit, value }))
      if (ratio && ratio.percent !== null)
        ratios.set({ ric: run.ric, measure }, Number(ratio.numerator) / Number(ratio.denominator));
  });
  gauge('qlr_accuracy_goal_ratio', 'Its goal for location accuracy', ['ric'], (goals, { ric, goalPercent }) =>
    goals.set({ ric }, goalPercent / 100),
  );
  gauge('qlr_accuracy_cutoff_timestamp_seconds', "That run's cutoff", ['ric'], (cutoffs, { ric, cutoff }) =>
    cutoffs.set({ ric }, Date.parse(cutoff) / 1000),
  );
}

export function metricsOf(app: App, { db, queueDepth }: Context): Registry {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Histogram({
    ...{ name: 'qlr_http_request_seconds', help: 'Time to answer a request', registers },
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
  });
  app.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    requests.observe({ method, route: routeOptions.url ?? 'none', status: statusCode }, elapsedTime / 1000);
  });

  for (const [table, label, values] of COUNTED) {
    new Gauge({
      ...{
        name: `qlr_${table}`,
        help: `The number of ${table.replace('_', ' ')}, by ${label}`,
        labelNames: [label],
        registers,
      },
      async collect() {
        const rows = await countBy(db, table, label);
        this.reset();
        // An alert cannot compare with a count that is absent.
        for (const value of values) this.set({ [label]: value }, 0);
        for (const row of rows) this.set({ [label]: row.value }, row.count);
      },
    });
  }
  new Gauge({
    ...{ name: 'qlr_queue_waiting', help: 'Jobs waiting for a worker; -1 when the queue cannot be reached', registers },
    async collect() {
      this.set(await queueDepth().catch(() => -1));
    },
  });
  addAccuracy(registry, db);
  return registry;
}
