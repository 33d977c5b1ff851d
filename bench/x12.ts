import { deepStrictEqual } from 'node:assert';
import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../src/records/collections.ts';
import { toDay } from '../src/records/dates.ts';
import { SIMULATED_X12, setOrder, Translator } from '../src/simulator/x12.ts';
import { inTurns, median, report, reportAtMost, seconds, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';
import { DEPOT } from './workload-books.ts';
import { LineFile } from './workload-files.ts';

const KINDS = ['depot', 'owner-history'];

/** The usual workload with both sides' records as X12, each transaction a set of its own. Written once and kept. */
function translated(records: string): string {
  const folder = `${records}-x12`;
  if (existsSync(join(folder, 'run.json'))) return folder;
  mkdirSync(folder, { recursive: true });
  const run = readFileSync(join(records, 'run.json'), 'utf8');
  for (const name of ['activities', 'items', 'owner-balances'])
    copyFileSync(join(records, `${name}.csv`), join(folder, `${name}.csv`));
  for (const [index, kind] of KINDS.entries()) {
    const file = new LineFile(join(folder, `${kind}.x12`));
    const translator = new Translator({ asOf: toDay(JSON.parse(run).postingDate), number: index + 1 }, (text) =>
      file.add(text.trimEnd()),
    );
    const lines = readFileSync(join(records, `${kind}.txt`), 'latin1')
      .trimEnd()
      .split('\n');
    for (const ofOneSet of groupBy(lines, setOrder).values()) for (const line of ofOneSet) translator.add(line);
    translator.close();
    file.close();
    if (translator.rest.length > 0) writeFileSync(join(folder, `${kind}.txt`), translator.rest.join('\n'));
  }
  writeFileSync(join(folder, 'run.json'), run);
  return folder;
}

/** Loading the usual workload as X12, against the same as 80-column records. They take turns, each on a new service. */
export async function measureX12(rounds: number): Promise<void> {
  const forms = [workload(USUAL_SIZE), translated(workload(USUAL_SIZE))];
  const memory: number[][] = [[], []];
  const summaries: unknown[] = [];
  const timeLoad = (folder: string, form: number) => (): Promise<number> =>
    Service.during([], async (service) => {
      const { ric, ...activity } = DEPOT;
      await service.client.call('PUT', `/v1/activities/${ric}`, { ...activity, layouts: { x12: SIMULATED_X12 } });
      const took = await seconds(() => service.load(folder));
      memory[form]?.push(service.peakMemory());
      summaries[form] ??= (
        await service.client.get<{ summary: unknown }>(`/v1/runs/${await service.run(folder)}`)
      ).summary;
      return took;
    });
  const [records = [], x12 = []] = await inTurns(rounds, forms.map(timeLoad));
  deepStrictEqual(summaries[1], summaries[0]);

  const mebibytes = (folder: string, extension: string): string =>
    (KINDS.reduce((total, kind) => total + statSync(join(folder, kind + extension)).size, 0) / 2 ** 20).toFixed(0);
  report(
    `Loading the usual workload, with ${mebibytes(forms[0] as string, '.txt')} MiB of records`,
    spread(records, 's'),
  );
  report(`The same, with ${mebibytes(forms[1] as string, '.x12')} MiB of X12`, spread(x12, 's'));
  reportAtMost('X12 against records', median(x12) / median(records), 3, '×');
  const [ofRecords = [], ofX12 = []] = memory;
  report('Largest process, loading records', spread(ofRecords, 'MiB'));
  // The same load varies from round to round, so "the same" is no more than the most that records took.
  const most = Math.max(...ofRecords);
  report('Largest process, loading X12', spread(ofX12, 'MiB'), {
    text: `≤ ${most.toFixed(0)} MiB`,
    met: median(ofX12) <= most,
  });
}
