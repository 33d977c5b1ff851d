import { eq } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { pairings } from '../../../db/schema/index.ts';
import { pairByHand, type RecordName } from '../../qlr/pairing.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { resolvedBy } from '../../research/correction-entries.ts';
import { type Actor, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { getLine } from '../runs/results.ts';
import { Desk } from './desk.ts';
import { followResearch } from './opening-cases.ts';
import { checkResearchable, type LineName, type Pairing, readLedger, researchLine } from './research-line.ts';

/** Declares records to be one transaction. That changes the line's findings, and sends nothing. */
export function pairRecords(
  db: Db,
  actor: Actor,
  where: LineName,
  records: readonly RecordName[],
  note: string,
): Promise<Pairing> {
  return withLockOf(db, 'Run', where.runId, async (tx) => {
    const desk = new Desk(tx);
    const { run, own, ledger } = await researchLine(desk, where, true);
    checkResearchable(run, own.line);
    const finding = pairByHand(records, [...own.history.owner, ...own.history.depot], own.findings);
    const earlier = resolvedBy(ledger, where, finding.unmatched);
    if (earlier)
      throw refusal('already-corrected', `Correction ${earlier.id} has resolved one of these records. Undo it first.`);
    const sent = new Set(ledger.flatMap((entry) => entry.records.map(({ image }) => image)));
    if (finding.evidence.some(({ role, image }) => role === 'twin' && sent.has(image)))
      throw refusal('cannot-pair', 'A correction sent that record, for another finding.');
    const { runId, nsn, condition } = where;
    const made = only(
      await tx.insert(pairings).values({ runId, nsn, condition, finding, note, createdBy: actor.name }).returning(),
    );
    await followResearch(desk, run, own.line, ledger);
    await record(tx, actor, 'pairing.made', `pairings/${made.id}`, { runId, nsn, condition, note });
    return made;
  });
}

/** Repeating it changes nothing. */
export function withdrawPairing(db: Db, actor: Actor, id: number): Promise<Pairing> {
  return withLockOf(db, 'Pairing', id, async (tx) => {
    const [found] = await tx.select().from(pairings).where(eq(pairings.id, id));
    if (!found) throw notFound(`Pairing ${id}`);
    if (found.withdrawnAt) return found;
    const { runId, nsn, condition } = found;
    const desk = new Desk(tx);
    const [run, line] = [await desk.run(runId), await getLine(tx, runId, nsn, condition)];
    checkResearchable(run, line);
    const ledger = await readLedger(tx, run.ric, nsn);
    const resting = resolvedBy(ledger, found, found.finding.unmatched);
    if (resting) throw refusal('pairing-in-use', `Correction ${resting.id} rests on this pairing. Undo it first.`);
    const withdrawal = { withdrawnBy: actor.name, withdrawnAt: new Date() };
    await tx.update(pairings).set(withdrawal).where(eq(pairings.id, id));
    await followResearch(desk, run, line, ledger);
    await record(tx, actor, 'pairing.withdrawn', `pairings/${id}`, { runId, nsn, condition });
    return { ...found, ...withdrawal };
  });
}
