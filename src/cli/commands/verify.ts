import { existsSync } from 'node:fs';
import { connect } from '../../../db/client.ts';
import { clusterPath } from '../../../db/embedded/cluster.ts';
import { embeddedUrl, startEmbeddedPostgres } from '../../../db/embedded.ts';
import { prepareDatabase, Running } from '../../hosting/lifecycle.ts';
import { plural } from '../../records/collections.ts';
import { refusal } from '../../records/refusal.ts';
import { verifyRun } from '../../service/runs/verify.ts';
import { print } from '../output.ts';
import { Progress } from '../progress.ts';

export async function verifyCommand(runId: number, flags: { data: string; databaseUrl?: string }): Promise<void> {
  const running = new Running();
  await running.during(async () => {
    let url = flags.databaseUrl ?? (await embeddedUrl(flags.data));
    if (!url) {
      if (!existsSync(clusterPath(flags.data)))
        throw refusal(
          'no-database',
          `${flags.data} holds no qlr data. Name the folder with --data, or set DATABASE_URL.`,
        );
      const embedded = await startEmbeddedPostgres(flags.data);
      running.add(embedded.stop);
      url = embedded.url;
    }
    const { db, close } = connect(await prepareDatabase(url), 2);
    running.add(close);
    const progress = new Progress();
    running.add(() => progress.clear());
    const { lines, records, differences, explainedAnew } = await verifyRun(db, runId, (fraction) =>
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
    ]);
  });
}
