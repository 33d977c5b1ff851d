import { Running } from '../../hosting/lifecycle.ts';
import { plural } from '../../records/collections.ts';
import { refusal } from '../../records/refusal.ts';
import { verifyRun } from '../../service/runs/verify.ts';
import { type DatabaseFlags, openDatabase } from '../database.ts';
import { print } from '../output.ts';
import { Progress } from '../progress.ts';

export async function verifyCommand(runId: number, flags: DatabaseFlags): Promise<void> {
  const running = new Running();
  await running.during(async () => {
    const db = await openDatabase(flags, running);
    const progress = new Progress();
    running.add(() => progress.clear());
    const { lines, records, differences, explainedAnew, withoutFile } = await verifyRun(db, runId, (fraction) =>
      progress.show('Verifying', fraction),
    );
    progress.clear();
    if (differences.length > 0)
      throw refusal('run-differs', `Run ${runId} does not agree with its stored inputs.\n${differences.join('\n')}`);
    await print([
      `Run ${runId} agrees with its stored inputs: ${plural(lines, 'line')}, ${plural(records, 'row')} of F-024A, and every total.\n`,
      ...explainedAnew.map(
        (line) => `Line ${line} has the same adjustment, but this release gives it other findings.\n`,
      ),
      ...withoutFile.map((id) => `The file of batch ${id} could not be checked: retention had removed it.\n`),
    ]);
  });
}
