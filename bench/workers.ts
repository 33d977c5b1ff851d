import { inTurns, median, report, seconds, spread, timeProcess, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';

/** Work that shares nothing, to show what a second core is worth on this machine. */
const SPIN = 'for (let n = 0, length = 0; n < 1e7; n++) length += JSON.stringify([n]).length';
const spin = (): Promise<unknown> => timeProcess(['--single-threaded', '--eval', SPIN]);

export async function measureWorkers(rounds: number): Promise<void> {
  const folder = workload(USUAL_SIZE);
  const services = [1, 2].map((workers) => ['--workers', String(workers)]);
  const [one = [], two = [], inSequence = [], together = []] = await Service.several(services, async (all) => {
    for (const service of all) {
      await service.load(folder);
      await service.warmUp(folder);
    }
    return inTurns(rounds, [
      ...all.map((service) => () => service.timeRun(folder)),
      () => seconds(() => spin().then(spin)),
      () => seconds(() => Promise.all([spin(), spin()])),
    ]);
  });
  report('A run from stored batches, one worker', spread(one, 's'));
  report('A run from stored batches, two workers', spread(two, 's'));
  const speedUp = median(one) / median(two);
  report('Two workers against one', `${speedUp.toFixed(2)} × as fast`, { text: '≥ 1.5 ×', met: speedUp >= 1.5 });
  report(
    'Two processes that share nothing, together against in turn',
    `${(median(inSequence) / median(together)).toFixed(2)} × as fast`,
  );
}
