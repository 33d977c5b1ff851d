import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { rejects } from '../../../db/schema/index.ts';
import { readUpload } from '../../../db/uploads.ts';
import { issueControlNumber } from '../../../db/x12.ts';
import { openFile, withFile } from '../../intake/file/open.ts';
import { isX12 } from '../../intake/x12/first-sets.ts';
import { rulesOf } from '../../intake/x12/sets.ts';
import { refusal } from '../../records/refusal.ts';
import { acknowledge } from '../../x12/acknowledgement.ts';
import type { Batch } from './batches.ts';

/** The 997 for a batch of X12. The file is read again, since a verdict on each of a million sets is seldom asked for. */
export async function acknowledgementOf(db: Db, { id, seq, status }: Batch): Promise<AsyncIterable<string>> {
  if (status !== 'loaded' && status !== 'failed')
    throw refusal('batch-not-loaded', `Batch ${id} is ${status}. It has a 997 once it has loaded or failed.`);
  if (!(await withFile(readUpload(db, id), async (file) => file.type === 'text' && isX12(file.head))))
    throw refusal('not-x12', `Batch ${id} is not X12, so it has no 997.`);
  const lines = await db
    .select({ line: rejects.line })
    .from(rejects)
    .where(eq(rejects.batchId, id))
    .orderBy(rejects.line);
  const fate = {
    isLoaded: status === 'loaded',
    isRead: (set: Parameters<typeof rulesOf>[0]) => Boolean(rulesOf(set)),
    rejected: lines.map(({ line }) => line),
  };
  async function* text(): AsyncGenerator<Buffer> {
    const file = await openFile(readUpload(db, id));
    if (file.type === 'text') yield* file.chunks;
  }
  // A retry takes a new place among the batches, and may have another answer.
  return acknowledge(text(), fate, (index) => issueControlNumber(db, `batches/${id}/${seq}/${index}`));
}
