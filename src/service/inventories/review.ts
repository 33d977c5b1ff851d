import { and, eq, isNull } from 'drizzle-orm';
import type { BooksTx } from '../../../db/client.ts';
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

async function openFreezes(
  tx: BooksTx,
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
  tx: BooksTx,
  ric: string,
  scope: ReviewScope,
): Promise<{ terms?: InventoryTerms; reviewed: Reviewed[] }> {
  const [rows, frozen] = [await readUnended(tx, ric, scope), await openFreezes(tx, ric, scope)];
  if (rows.length + frozen.length === 0) return { reviewed: [] };
  const reader = await StockReader.open(tx, ric);
  const { terms } = reader;
  const since = 'since' in scope ? scope.since : 0;

  const examined: Examined[] = [];
  await reader.eachCounted(
    rows.filter((row) => reader.compares(row)),
    (row, stock) => examined.push(examine(reader, row, stock, workInventory(terms, row, stock))),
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

  const answered = [...examined, ...lifts].flatMap(({ answers }) => answers[0]?.nsn ?? []);
  const posted = await readPostedRecords(tx, ric, answered);
  const ownDocuments = new Set(posted.map((record) => `${record.nsn} ${fieldsOf(record).documentNumber}`));

  const changed: ReviewedFields[] = [];
  const notices: Outbound[] = [];
  const reviewed: Reviewed[] = [];
  for (const each of examined.sort((a, b) => a.row.id - b.row.id)) {
    const { row, worked } = each;
    const fields = fieldsOfReview(each, ownDocuments);
    if (worked && !hasEnded(fields)) {
      const inventory = { ...row, name: fields.name, unit: fields.unit, type: fields.type };
      reviewed.push({ ...worked, inventory });
      if (!row.notified && worked.hasFinalBalances && isToldBalances(terms)) {
        notices.push(...balanceNotices(terms, inventory, worked.preview.lines));
        fields.notified = true;
      }
    }
    if (!isAsStored(fields, row)) changed.push(fields);
  }
  await storeReviews(tx, changed);
  await tellDepot(tx, { source: 'inventory', ric, runId: null }, notices);
  await closeFreezes(
    tx,
    lifts.flatMap(({ id, answers }) => {
      const [first] = closingAmong(answers, ownDocuments);
      return first ? { id, closedOn: toIso(first.day), closedByDocument: first.documentNumber } : [];
    }),
  );
  return { terms, reviewed };
}

/** Up to this many are reviewed in the transaction that makes the change. More are left to a worker. */
const REVIEWED_AT_ONCE = 1000;

/** Brings inventories and freezes up to date after a change that is about the days from `since` on. */
export async function reviewAfterChange(tx: BooksTx, rics: readonly string[] | 'all', since: Day): Promise<void> {
  const affected = (await countUnended(tx, since)).filter(({ ric }) => rics === 'all' || rics.includes(ric));
  const areFew = sum(affected, ({ count }) => count) <= REVIEWED_AT_ONCE;
  for (const { ric } of affected) {
    // A review that is under way has passed some buckets already, so it starts again.
    const earlier = await tx
      .delete(tasks)
      .where(and(eq(tasks.kind, 'review'), eq(tasks.ric, ric)))
      .returning();
    if (areFew && earlier.length === 0) await review(tx, ric, { buckets: [0, BUCKETS], since });
    else
      await tx
        .insert(tasks)
        .values({ kind: 'review', ric, since: Math.min(since, ...earlier.map((task) => task.since ?? 0)) });
  }
}
