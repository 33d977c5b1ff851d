import { inSendingOrder } from '../../../../src/folders/placing.ts';
import { requestOf } from '../../../../src/folders/run-file.ts';
import { KIND_RULES } from '../../../../src/records/kinds.ts';
import { endOf, LONGEST_NAME } from '../../../../src/records/text.ts';
import { api, dataOf, type Schemas, sendBatch } from '../../api/client.ts';
import { isWorking, POLL_MS } from '../../api/session.ts';
import type { Values } from '../../ui/fields.tsx';
import { type Particulars, readingOptions } from './reading.ts';
import type { Staged, Staging } from './staging.ts';

export function filesToSend(files: readonly Staged[]) {
  return inSendingOrder(
    files.flatMap(({ fit, ...staged }) =>
      fit && staged.file.size > 0 ? { ...staged, fit, kind: fit.kind, bytes: staged.file.size } : [],
    ),
  );
}

/** The batch, once it has loaded or failed. */
export async function settled(id: number): Promise<Schemas['Batch']> {
  for (;;) {
    const batch = await dataOf(api.GET('/v1/batches/{id}', { params: { path: { id } } }));
    if (!isWorking(batch)) return batch;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS / 2));
  }
}

/** Stops at the first file that is refused, since those after it may need it. Sending again goes on from there. */
export async function sendAll({ files, runFile, change }: Staging, particulars: Particulars, values: Values) {
  const sent: { id: number; name: string; batchId: number; repeated: boolean }[] = [];
  const { layouts, partners } = runFile ?? {};
  let settings = layouts || partners ? { layouts, partners } : undefined;
  for (const { id, name, file, fit, kind, append: isLaterPart, batchId } of filesToSend(files)) {
    if (settings && kind !== 'activities') {
      // Layouts belong to an activity, and must be in place before its records are read.
      for (const earlier of sent) await settled(earlier.batchId);
      await api.PUT('/v1/activities/{ric}', { params: { path: { ric: particulars.ric } }, body: settings as never });
      settings = undefined;
    }
    const { needsCutoff, rejectsHoldLines, records } = KIND_RULES[kind];
    const append = isLaterPart || values.checked(records && rejectsHoldLines ? 'append' : `append-${id}`);
    const options = {
      ...readingOptions(fit, particulars),
      name: endOf(name, LONGEST_NAME),
      expectedCount: values.number(`count-${id}`),
      append: append || undefined,
      restart: (needsCutoff && !append) || undefined,
    };
    change(id, { problem: undefined });
    try {
      const { batch, repeated } = batchId
        ? { batch: { id: batchId }, repeated: false }
        : await sendBatch(kind, file, options, (share) => change(id, { sent: share }));
      change(id, { sent: undefined, batchId: batch.id });
      sent.push({ id, name, batchId: batch.id, repeated });
    } catch (error) {
      change(id, { sent: undefined, problem: (error as Error).message });
      throw new Error(`${name} was not sent, nor were the files after it.`);
    }
  }
  return sent;
}

/** Waits for the batches to load, and starts the run unless one of them has failed. */
export async function startRun(
  { files, runFile, change }: Staging,
  sent: Awaited<ReturnType<typeof sendAll>>,
  { ric, cutoff }: Particulars,
): Promise<number> {
  const failed: string[] = [];
  for (const { id, name, batchId } of sent) {
    const { status, error } = await settled(batchId);
    if (status === 'loaded') continue;
    // An idle month's history is an empty file. Any other is mended here and sent anew, so it must not linger.
    await api.DELETE('/v1/batches/{id}', { params: { path: { id: batchId } } });
    if (error?.code === 'empty-file') continue;
    change(id, { batchId: undefined, problem: error?.message ?? 'It was withdrawn.' });
    failed.push(name);
  }
  if (failed.length > 0) throw new Error(`No run was started, because ${failed.join(' and ')} could not be loaded.`);
  // The depot's count went with its batch, where the user may have changed it.
  const counted = files.some(({ fit }) => fit?.kind === 'depot') && { expectedCount: undefined };
  const body = { ...(runFile && requestOf(runFile)), ric, cutoff, ...counted };
  return (await dataOf(api.POST('/v1/runs', { body }))).id;
}
