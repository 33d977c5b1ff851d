import { and, eq, sql } from 'drizzle-orm';
import { countUnasked, readNotices } from '../../../db/counts.ts';
import {
  insertInventories,
  type NewInventory,
  type NoticeOverlay,
  overlayInventories,
} from '../../../db/inventories.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { type BatchRow, inventories } from '../../../db/schema/index.ts';
import { asNotified, effectOfNotice, isCancelledBy, type LatestInventory, typeOf } from '../../inventory/requests.ts';
import { groupBy, plural } from '../../records/collections.ts';
import type { CountRecord } from '../../records/counts.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import type { Warning } from '../../records/result.ts';
import { readActivities } from '../admin/settings.ts';
import { lapseApprovalsOf } from './changing.ts';
import { hasIdIn, isUnderWayOn, termsAt } from './inventories.ts';
import { isoOrNull } from './requesting.ts';

// What a depot's DJB and CK4 do as their batch loads.

type Latest = LatestInventory & { id: number };

async function latestOf(
  tx: ActivityTx,
  ric: string,
  records: readonly CountRecord[],
  date: string,
): Promise<Map<string, Latest>> {
  const { id, nsn, condition, cutoff, openedOn, source, stage, noticeBatchId, superseded } = inventories;
  const isNamed = isAmong(
    nsn,
    records.map((each) => each.nsn),
  );
  const rows = await tx
    .select({
      ...{ id, nsn, condition, cutoff, openedOn, isUnderWay: isUnderWayOn(date) },
      isProposed: sql<boolean>`${source} in ('run', 'schedule') and ${stage} = 'open' and ${noticeBatchId} is null`,
    })
    .from(inventories)
    .where(and(isNamed, eq(inventories.ric, ric), eq(superseded, false)));
  return new Map(rows.map((row) => [row.nsn, { ...row, cutoff: toDay(row.cutoff), openedOn: toDay(row.openedOn) }]));
}

/** Gives the DJB that were refused. */
async function takeNotices(
  tx: ActivityTx,
  batch: BatchRow,
  ric: string,
  notices: readonly CountRecord[],
): Promise<CountRecord[]> {
  const terms = await termsAt(tx, ric);
  const latest = await latestOf(tx, ric, notices, batch.asOf);
  const opened: NewInventory[] = [];
  const overlays: NoticeOverlay[] = [];
  const refused: CountRecord[] = [];
  for (const notice of notices) {
    const { nsn } = notice;
    const [cutoff, condition] = [notice.cutoff as Day, notice.condition || null];
    const known = latest.get(nsn);
    const effect = effectOfNotice(notice, known);
    if (effect === 'refused') refused.push(notice);
    if (effect === 'refused' || effect === 'repeats') continue;
    const { type, lapsesAfter } = asNotified(terms, notice.inventoryType || typeOf(condition, false), cutoff);
    const dates = { type, cutoff: toIso(cutoff), lapsesAfter: isoOrNull(lapsesAfter) };
    if (effect === 'overlays') overlays.push({ id: known?.id as number, ...dates });
    else opened.push({ nsn, condition, name: '', unitOfIssue: null, dic: 'DJB', code: '', ...dates });
    latest.set(nsn, { id: 0, cutoff, condition, openedOn: 0, isUnderWay: true, isProposed: false });
  }
  await overlayInventories(tx, batch.id, overlays);
  // A notice that comes late, or with its counts, is of an inventory that was open by its cutoff.
  for (const [openedOn, own] of groupBy(opened, ({ cutoff }) => toIso(Math.min(toDay(cutoff), toDay(batch.asOf)))))
    await insertInventories(
      tx,
      { ric, source: 'depot', openedOn, requestedBy: batch.createdBy, noticeBatchId: batch.id },
      own,
    );
  return refused;
}

/** 207701f. Gives the CK4 that no inventory fits. */
async function takeCancellations(
  tx: ActivityTx,
  batch: BatchRow,
  ric: string,
  records: readonly CountRecord[],
): Promise<CountRecord[]> {
  const latest = await latestOf(tx, ric, records, batch.asOf);
  const ids: number[] = [];
  const unfitting = records.filter((record) => {
    const known = latest.get(record.nsn);
    return !(known && isCancelledBy(known, record, toDay(batch.asOf)) && ids.push(known.id));
  });
  const cancelReason = `The depot cancelled it by a CK4, in batch ${batch.id}.`;
  await tx
    .update(inventories)
    .set({ cancelledOn: batch.asOf, cancelledBy: 'depot', cancelReason, cancelBatchId: batch.id })
    .where(and(hasIdIn(ids), sql`${inventories.closedOn} is null`));
  await lapseApprovalsOf(tx, ids);
  return unfitting;
}

function warningOf(
  code: string,
  count: number,
  nsn: string | null | undefined,
  what: [one: string, many: string],
  advice: string,
): Warning[] {
  return count > 0 ? [{ code, message: `${plural(count, ...what)}, starting with ${nsn}. ${advice}` }] : [];
}

/** Opens and cancels the inventories that a batch of counts tells of. Gives what its receipt should say. */
export async function takeCountsBatch(tx: ActivityTx, batch: BatchRow): Promise<Warning[]> {
  let refused: CountRecord[] = [];
  let unfitting: CountRecord[] = [];
  for (const [ric, records] of groupBy(await readNotices(tx, batch.id), (record) => record.ric)) {
    const byDic = groupBy(records, ({ dic }) => dic);
    const [notices, cancellations] = [byDic.get('DJB') ?? [], byDic.get('CK4') ?? []];
    // A depot may cancel one inventory and announce the next, or announce one and cancel it.
    const left = await takeCancellations(tx, batch, ric, cancellations);
    refused = refused.concat(await takeNotices(tx, batch, ric, notices));
    unfitting = unfitting.concat(await takeCancellations(tx, batch, ric, left));
  }
  const airForce = [...(await readActivities(tx)).values()].filter(({ operator }) => operator === 'air-force');
  const unasked = await countUnasked(
    tx,
    batch.id,
    airForce.map(({ ric }) => ric),
  );
  return [
    ...warningOf(
      'notice-refused',
      refused.length,
      refused[0]?.nsn,
      ['DJB opens no inventory', 'DJB open no inventory'],
      'The item is under another inventory (violation reason C9) or has had a later one, or the condition is H or K.',
    ),
    ...warningOf(
      'cancellation-unmatched',
      unfitting.length,
      unfitting[0]?.nsn,
      ['CK4 fits no inventory that is under way', 'CK4 fit no inventory that is under way'],
      'Nothing was cancelled for it.',
    ),
    ...warningOf(
      'count-unmatched',
      unasked.count,
      unasked.nsn,
      ['count is for no inventory that waits for it', 'counts are for no inventory that waits for them'],
      'Check the cutoff. Such a count adjusts nothing, and is kept in case its inventory is opened later.',
    ),
  ];
}
