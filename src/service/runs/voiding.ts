import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { approvals, corrections, runs } from '../../../db/schema/index.ts';
import { reopenWatchItems } from '../../../db/watch-items.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { voidRecords } from '../../qlr/void-records.ts';
import { groupBy, plural, pushAll } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import { type Refusal, refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import { standing } from '../../research/correction-entries.ts';
import { byStockNumber } from '../../runs/finish.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { lapse, pass, withApproval } from '../approvals/gate.ts';
import { cancelFollowUpsOf } from '../cycle/follow-ups.ts';
import { send } from '../cycle/sending.ts';
import { reviewAfterChange } from '../inventories/review.ts';
import { releaseCases } from '../research/case-lines.ts';
import { CurrentBooks } from '../research/current-books.ts';
import { undoRule } from '../research/small-findings.ts';
import { ofRun, publish } from '../webhooks/events.ts';
import { lastPostedRun } from './last-posted.ts';
import { voidingOf } from './run-acts.ts';
import { type CompleteRun, getCompleteRun } from './runs.ts';

/** Why a run cannot be voided now. */
export async function obstacleToVoiding(
  db: Db,
  run: Pick<CompleteRun, 'id' | 'ric' | 'status'>,
): Promise<Refusal | undefined> {
  if (run.status !== 'posted') return refusal('run-not-posted', `Run ${run.id} is not posted. Discard it instead.`);
  const last = await lastPostedRun(db, run.ric);
  if (last && last.id !== run.id) {
    const message = `Run ${last.id} is posted for the later cutoff of ${last.cutoff}, and opens from this one. Void that first.`;
    return refusal('later-run-posted', message);
  }
  const made = await db
    .select({ id: corrections.id, undoes: corrections.undoes, byRule: corrections.byRule })
    .from(corrections)
    .where(eq(corrections.runId, run.id));
  // Voiding undoes the rule's corrections itself.
  const stands = standing(made).filter(({ byRule }) => !byRule);
  if (stands.length === 0) return undefined;
  const message = `${plural(stands.length, 'correction')} of run ${run.id} must be undone first, starting with ${stands.at(-1)?.id}.`;
  return refusal('corrections-stand', message);
}

/** The reversals of all that still stands of a run's adjustments, and the stock numbers that cannot have theirs. */
async function reversalsOf(
  db: Db,
  run: CompleteRun,
  day: Day,
): Promise<{ records: Outbound[]; notReversed: string[] }> {
  const current = await CurrentBooks.open(db, run.terms);
  const records: Outbound[] = [];
  const notReversed: string[] = [];
  for (let bucket = 0; bucket < BUCKETS && run.serials > 0; bucket++) {
    const { sent, of } = await current.read([bucket, bucket + 1], ['items', 'owner-history']);
    const own = sent.filter(({ runId, source }) => runId === run.id && source === 'run');
    for (const [nsn, adjustments] of groupBy(own, ({ transaction }) => transaction.nsn)) {
      const reversals = voidRecords({ ...run.terms, postingDate: day }, adjustments, of(nsn));
      if (reversals) pushAll(records, reversals);
      else notReversed.push(nsn);
    }
  }
  return { records: byStockNumber(records), notReversed: notReversed.sort() };
}

/** Takes an activity's latest posted run back. Repeating it changes nothing. */
export function voidRun(db: Db, actor: Actor, id: number, reason: string, asked?: string): Promise<void> {
  return withApproval(db, 'Run', id, async (tx) => {
    const run = await getCompleteRun(tx, id);
    if (run.status === 'voided') return;
    const obstacle = await obstacleToVoiding(tx, run);
    if (obstacle) throw obstacle;
    // It may be dated before the posting date, since that date may be the very mistake.
    const day = asked ? toDay(asked) : Math.max(today(), run.terms.cutoff);
    if (day < run.terms.cutoff) throw refusal('invalid-dates', `It cannot be dated before the cutoff, ${run.cutoff}.`);
    const date = toIso(day);
    const approval = await pass(tx, actor, voidingOf(run, reason, asked));
    await lapse(tx, eq(approvals.runId, id));

    await undoRule(tx, actor, id, date);
    const { records, notReversed } = await reversalsOf(tx, run, day);
    await send(tx, { source: 'void', ric: run.ric, runId: id, date, records });
    const cancelled = await cancelFollowUpsOf(tx, id, `Run ${id} was voided: ${reason}`, date);
    await reopenWatchItems(tx, id);
    const closed = await releaseCases(tx, actor, run, `The run was voided: ${reason}`);
    const voiding = {
      date,
      reason,
      by: actor.name,
      at: new Date().toISOString(),
      reversals: records.length,
      notReversed,
    };
    await tx.update(runs).set({ status: 'voided', voiding }).where(eq(runs.id, id));
    await reviewAfterChange(tx, [run.ric], run.terms.cutoff);
    await record(tx, actor, 'run.voided', `runs/${id}`, {
      ric: run.ric,
      cutoff: run.cutoff,
      reason,
      date,
      reversals: records.length,
      notReversed,
      cancelled,
      closed,
      ...approval,
    });
    await publish(tx, 'run.voided', { ...ofRun(run), by: actor.name, reason });
  });
}
