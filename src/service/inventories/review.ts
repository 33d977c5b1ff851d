import { setImmediate } from 'node:timers/promises';
import { and, eq, isNull } from 'drizzle-orm';
import { awaitedLater } from '../../../db/client.ts';
import { closeFreezes } from '../../../db/follow-ups.ts';
import {
  countUnended,
  type ReviewedFields,
  type ReviewScope,
  readPostedRecords,
  readUnended,
  storeReviews,
  type Unended,
} from '../../../db/inventories.ts';
import { insertAll, isAmong } from '../../../db/lists.ts';
import { type ActivityTx, checkHolds, type LockScope, lockThoseFree } from '../../../db/locks.ts';
import { freezes, tasks } from '../../../db/schema/index.ts';
import { BUCKETS, bucketOf } from '../../chunks/hash.ts';
import { answersTo, cancellationOf, closingAmong } from '../../inventory/endings.ts';
import type { Inventory, InventoryTerms } from '../../inventory/model.ts';
import { previewOfClosing, type WorkedInventory, workInventory } from '../../inventory/preview.ts';
import { balanceNotices, isToldBalances } from '../../inventory/records.ts';
import { sum } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import type { Transaction } from '../../records/model.ts';
import { fieldsOf } from '../../records/owner-record.ts';
import type { Outbound } from '../../records/result.ts';
import { readActivities } from '../admin/settings.ts';
import { tellDepot } from '../cycle/sending.ts';
import { type ItemAndHistory, StockReader } from './stock-reader.ts';

// A review works inventories out from all that is held now, and stores what it finds. It is the one way in which an
// inventory comes to be counted, closed, or cancelled by a change of the catalog. Reviewing again changes nothing.

/** An inventory whose counts the owner compares, and that has not ended. */
export interface Reviewed extends WorkedInventory {
  inventory: Inventory & { name: string };
}

interface Examined extends Pick<ItemAndHistory, 'item'> {
  row: Unended;
  worked: WorkedInventory | undefined;
  answers: Transaction[];
  cancellation: ReturnType<typeof cancellationOf>;
}

function examine(
  reader: StockReader,
  row: Unended,
  { item, history }: ItemAndHistory,
  worked?: WorkedInventory,
): Examined {
  // 207701a: a DDS depot's inventories are never cancelled for it.
  const canCancel = !reader.terms.activity.dds && !row.superseded;
  const cancellation = canCancel ? cancellationOf(row, { item, history, catalogDay: reader.catalogDay }) : undefined;
  return { row, item, worked, answers: answersTo(row, history), cancellation };
}

/** What to store of an inventory. Whichever came first of an adjustment, a cancellation and its last day has ended it. */
function fieldsOfReview(
  { row, item, worked, answers, cancellation }: Examined,
  ownDocuments: ReadonlySet<string>,
): ReviewedFields {
  const { type, lapsesAfter, stage, countedOn } = worked ?? { ...row, stage: 'open' as const };
  const fields: ReviewedFields = {
    id: row.id,
    name: item?.name ?? row.name,
    unit: row.unit ?? item?.unit ?? null,
    type,
    lapsesAfter,
    stage,
    countedOn,
    preview: worked ? JSON.stringify(worked.preview) : row.preview,
    notified: row.notified,
  };
  const closing = answers.length > 0 ? closingAmong(answers, ownDocuments) : answers;
  const [first] = closing;
  const hadLapsed = (day: Day): boolean => stage === 'open' && day > (lapsesAfter ?? day);
  if (cancellation && !hadLapsed(cancellation.day) && !(first && first.day <= cancellation.day))
    return {
      ...fields,
      cancelledOn: cancellation.day,
      cancelledBy: cancellation.by,
      cancelReason: cancellation.reason,
    };
  if (!first) return fields;
  const preview = hadLapsed(first.day) ? fields.preview : JSON.stringify(previewOfClosing(closing, item));
  return { ...fields, preview, closedOn: first.day, closedByDocument: first.documentNumber };
}

const hasEnded = ({ closedOn, cancelledOn }: ReviewedFields): boolean => (closedOn ?? cancelledOn) !== undefined;

const isAsStored = (fields: ReviewedFields, row: Unended): boolean =>
  (Object.keys(fields) as (keyof ReviewedFields)[]).every((field) => fields[field] === row[field]);

/** What to store of an inventory, what to tell its depot, and its preview if it has one and has not ended. */
interface Concluded {
  fields: ReviewedFields;
  notices: Outbound[];
  reviewed?: Reviewed;
}

function conclude(terms: InventoryTerms, examined: Examined, ownDocuments: ReadonlySet<string>): Concluded {
  const { row, worked } = examined;
  const fields = fieldsOfReview(examined, ownDocuments);
  if (!worked || hasEnded(fields)) return { fields, notices: [] };
  const inventory = { ...row, name: fields.name, unit: fields.unit, type: fields.type };
  const isTold = !row.notified && worked.hasFinalBalances && isToldBalances(terms);
  if (isTold) fields.notified = true;
  const notices = isTold ? balanceNotices(terms, inventory, worked.preview.lines) : [];
  return { fields, notices, reviewed: { ...worked, inventory } };
}

async function openFreezes(
  tx: ActivityTx,
  ric: string,
  scope: ReviewScope,
): Promise<{ id: number; nsn: string; bucket: number; openedOn: Day }[]> {
  if ('ids' in scope) return [];
  const [first, end] = scope.buckets;
  const rows = await tx
    .select({ id: freezes.id, nsn: freezes.nsn, openedOn: freezes.openedOn })
    .from(freezes)
    .where(and(eq(freezes.ric, ric), isNull(freezes.closedOn), isNull(freezes.cancelledOn)));
  return rows
    .map(({ id, nsn, openedOn }) => ({ id, nsn, bucket: bucketOf(nsn), openedOn: toDay(openedOn) }))
    .filter(({ bucket }) => bucket >= first && bucket < end);
}

/** Gives those whose counts the owner compares, and the terms that they were worked out under. */
export async function review(
  tx: ActivityTx,
  ric: string,
  scope: ReviewScope,
): Promise<{ terms?: InventoryTerms; reviewed: Reviewed[] }> {
  checkHolds(tx, [ric]);
  const [rows, frozen] = [await readUnended(tx, ric, scope), await openFreezes(tx, ric, scope)];
  if (rows.length + frozen.length === 0) return { reviewed: [] };
  const reader = await StockReader.open(tx, ric);
  const { terms } = reader;
  const since = 'since' in scope ? scope.since : 0;

  const concluded: Concluded[] = [];
  const store = (some: readonly Examined[], ownDocuments: ReadonlySet<string>): Promise<void> => {
    const changed = some.flatMap((each) => {
      const conclusion = conclude(terms, each, ownDocuments);
      concluded.push(conclusion);
      return isAsStored(conclusion.fields, each.row) ? [] : conclusion.fields;
    });
    return storeReviews(tx, changed);
  };

  let examined: Examined[] = [];
  const storing: Promise<void>[] = [];
  // The database stores some while the next are worked out. One with a D8A or a D9A waits to learn whose that is.
  const storeSoFar = async (): Promise<void> => {
    const unanswered = examined.filter(({ answers }) => answers.length === 0);
    examined = examined.filter(({ answers }) => answers.length > 0);
    storing.push(awaitedLater(store(unanswered, new Set())));
    await setImmediate();
  };
  await reader.eachCounted(
    rows.filter((row) => reader.compares(row)),
    (row, stock) => examined.push(examine(reader, row, stock, workInventory(terms, row, stock))),
    storeSoFar,
  );
  await reader.eachHistory(
    rows.filter((row) => !reader.compares(row)),
    since,
    (row, stock) => examined.push(examine(reader, row, stock)),
  );
  const lifts: { id: number; answers: Transaction[] }[] = [];
  await reader.eachHistory(frozen, since, ({ id, openedOn }, { history }) =>
    lifts.push({ id, answers: answersTo({ openedOn, condition: null }, history) }),
  );

  await Promise.all(storing);
  const answered = [...examined, ...lifts].flatMap(({ answers }) => answers[0]?.nsn ?? []);
  const posted = await readPostedRecords(tx, ric, answered);
  const ownDocuments = new Set(posted.map((record) => `${record.nsn} ${fieldsOf(record).documentNumber}`));

  await store(examined, ownDocuments);
  concluded.sort((a, b) => a.fields.id - b.fields.id);
  const notices = concluded.flatMap((each) => each.notices);
  await tellDepot(tx, { source: 'inventory', ric, runId: null }, notices);
  await closeFreezes(
    tx,
    lifts.flatMap(({ id, answers }) => {
      const [first] = closingAmong(answers, ownDocuments);
      return first ? { id, closedOn: toIso(first.day), closedByDocument: first.documentNumber } : [];
    }),
  );
  return { terms, reviewed: concluded.flatMap(({ reviewed }) => reviewed ?? []) };
}

/** Up to this many are reviewed in the transaction that makes the change. More are left to the workers, in shards. */
const REVIEWED_AT_ONCE = 1000;
export const REVIEW_SHARDS = 4;

const earliestOf = (since: Day, earlier: readonly { since: Day | null }[]): Day =>
  earlier.reduce((first, task) => Math.min(first, task.since ?? 0), since);

/**
 * For an activity whose lock another holds, and may be opening inventories under. A worker reviews it whole afterwards.
 * One such review that has not started is enough.
 */
async function reviewLater(tx: ActivityTx, ric: string, since: Day): Promise<void> {
  const unstarted = tx
    .select({ id: tasks.id })
    .from(tasks)
    .where(and(eq(tasks.kind, 'review'), eq(tasks.ric, ric), isNull(tasks.shard), eq(tasks.attempts, 0)))
    .for('update', { skipLocked: true });
  const earlier = await tx.delete(tasks).where(isAmong(tasks.id, unstarted)).returning();
  await tx.insert(tasks).values({ kind: 'review', ric, since: earliestOf(since, earlier) });
}

/** Brings inventories and freezes up to date after a change that is about the days from `since` on. */
export async function reviewAfterChange(tx: ActivityTx, scope: LockScope, since: Day): Promise<void> {
  const rics = scope === 'all' ? [...(await readActivities(tx)).keys()] : [...new Set(scope)];
  const busy = await lockThoseFree(tx, rics);
  const isAffected = (ric: string): boolean => (scope === 'all' || rics.includes(ric)) && !busy.includes(ric);
  const affected = (await countUnended(tx, since)).filter(({ ric }) => isAffected(ric));
  const areFew = sum(affected, ({ count }) => count) <= REVIEWED_AT_ONCE;
  for (const { ric } of affected) {
    // A review that is under way has passed some buckets already, so it starts again.
    const earlier = await tx
      .delete(tasks)
      .where(and(eq(tasks.kind, 'review'), eq(tasks.ric, ric)))
      .returning();
    if (areFew && earlier.length === 0) await review(tx, ric, { buckets: [0, BUCKETS], since });
    else {
      const earliest = earliestOf(since, earlier);
      const shards = Array.from({ length: REVIEW_SHARDS }, (_, shard) => shard);
      await insertAll(
        tx,
        tasks,
        shards.map((shard) => ({ kind: 'review' as const, ric, shard, since: earliest })),
      );
    }
  }
  // These come last. Two loads that each found the other's activity busy would otherwise wait for each other's rows.
  for (const ric of busy) await reviewLater(tx, ric, since);
}
