import { createHash } from 'node:crypto';
import { and, eq, getTableColumns } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { attachments, cases } from '../../../db/schema/index.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { getCase } from './cases.ts';

export const ATTACHMENT_LIMITS = { mebibytes: 20, aCase: 100 };

export type Attachment = Omit<typeof attachments.$inferSelect, 'data'>;
const { data: _data, ...SHOWN } = getTableColumns(attachments);

export function listAttachments(db: Db, caseId: number): Promise<Attachment[]> {
  return db.select(SHOWN).from(attachments).where(eq(attachments.caseId, caseId)).orderBy(attachments.id);
}

export async function readAttachment(db: Db, caseId: number, id: number): Promise<typeof attachments.$inferSelect> {
  const [found] = await db
    .select()
    .from(attachments)
    .where(and(eq(attachments.caseId, caseId), eq(attachments.id, id)));
  if (!found) throw notFound(`Attachment ${id} of case ${caseId}`);
  return found;
}

async function readWhole(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const { mebibytes } = ATTACHMENT_LIMITS;
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of body) {
    bytes += piece.length;
    if (bytes > mebibytes * 2 ** 20)
      throw refusal('attachment-too-large', `An attachment may have ${mebibytes} MiB at most. Nothing was stored.`);
    pieces.push(piece);
  }
  if (bytes === 0) throw refusal('empty-file', 'The request has no body. Send the file as the body.', 400);
  return Buffer.concat(pieces);
}

/** An attachment is never changed or removed. The same file under the same name is the attachment that it was. */
export async function attach(
  db: Db,
  actor: Actor,
  caseId: number,
  name: string,
  body: AsyncIterable<Buffer>,
): Promise<Attachment & { created: boolean }> {
  await getCase(db, caseId);
  const data = await readWhole(body);
  const sha256 = createHash('sha256').update(data).digest('hex');
  return db.transaction(async (tx) => {
    await tx.select({ id: cases.id }).from(cases).where(eq(cases.id, caseId)).for('no key update');
    const known = await listAttachments(tx, caseId);
    const same = known.find((each) => each.sha256 === sha256 && each.name === name);
    if (same) return { ...same, created: false };
    if (known.length >= ATTACHMENT_LIMITS.aCase)
      throw refusal('too-many-attachments', `A case may have ${ATTACHMENT_LIMITS.aCase} attachments at most.`);
    const row = { caseId, name, bytes: data.length, sha256, createdBy: actor.name };
    const made = only(
      await tx
        .insert(attachments)
        .values({ ...row, data })
        .returning(SHOWN),
    );
    await record(tx, actor, 'case.attached', `cases/${caseId}`, {
      attachmentId: made.id,
      name,
      bytes: data.length,
      sha256,
    });
    return { ...made, created: true };
  });
}
