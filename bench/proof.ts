import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import type { Proof } from '../src/qlr/proof-summary.ts';
import { inTurns, median, report, reportAtMost, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';
import { keepBooks } from './year.ts';

/** The first month that has all the history and all the ledger that a run looks back on. */
const MONTH = 6;

async function timeAgainst(service: Service, earlier: Service | undefined, rounds: number): Promise<void> {
  const folder = workload(USUAL_SIZE, MONTH);
  for (const each of earlier ? [service, earlier] : [service]) await keepBooks(each, MONTH);
  const { proof } = await service.client.get<{ proof: Proof }>(`/v1/runs/${await service.run(folder)}`);
  strictEqual(proof.held + proof.outstanding + proof.owner.unproven, 0, 'Honest books were not proven');
  report("Lines proven in the sixth month's run", proof.owner.tested.toLocaleString('en-US'));

  const [proven = [], off = [], before = []] = await inTurns(rounds, [
    () => service.timeRun(folder),
    () => service.timeRun(folder, { policy: { proof: 'off' } }),
    ...(earlier ? [() => earlier.timeRun(folder)] : []),
  ]);
  report("The sixth month's run", spread(proven, 's'));
  report('The same with proof off', spread(off, 's'));
  reportAtMost('With proof against without', median(proven) / median(off), 1.1, '×');
  if (!earlier) return;
  report('The same in the earlier release', spread(before, 's'));
  reportAtMost('With proof against the earlier release', median(proven) / median(before), 1.1, '×');
}

/** What proof adds to a later month's run. `release` is the folder of an earlier release, built, to compare with too. */
export function measureProof(rounds: number, release?: string): Promise<void> {
  return Service.during([], (service) =>
    release
      ? Service.during([], (earlier) => timeAgainst(service, earlier, rounds), join(release, 'bin/qlr.js'))
      : timeAgainst(service, undefined, rounds),
  );
}
