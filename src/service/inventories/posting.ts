import type { Db } from '../../../db/client.ts';
import { liftFreezes } from '../../../db/follow-ups.ts';
import { storePostings } from '../../../db/inventories.ts';
import { insertAll } from '../../../db/lists.ts';
import { type ActivityTx, lockSerials, withActivityLock } from '../../../db/locks.ts';
import { cases } from '../../../db/schema/index.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { bearsOnAdjustment, COUNT_DOUBTS, INVENTORY_WARNINGS } from '../../inventory/doubts.ts';
import { countsByItself, type InventoryTerms } from '../../inventory/model.ts';
import { digestOfPreview, grossOf } from '../../inventory/preview.ts';
import { inventoryAdjustments } from '../../inventory/records.ts';
import { groupBy, inGroupsOf, signed } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import { fieldsOf } from '../../records/owner-record.ts';
import { isRefusal, type Refusal, refusal } from '../../records/refusal.ts';
import { CONTROLS } from '../../records/result.ts';
import { Numbering } from '../../runs/finish.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record, recordEach } from '../admin/audit.ts';
import { ricOf } from '../admin/locking.ts';
import { readControls } from '../approvals/controls.ts';
import { type Act, AwaitsApproval, groundsFor, pass, withApproval } from '../approvals/gate.ts';
import { isLoadingFor } from '../batches/pending.ts';
import { send } from '../cycle/sending.ts';
import { claimSerials, takeSerials } from '../runs/serials.ts';
import { publish } from '../webhooks/events.ts';
import { checkLatest, freshInventory, lapseApprovalsOf } from './changing.ts';
import { checkUnderWay, type StoredInventory, termsAt } from './inventories.ts';
import { type Reviewed, review } from './review.ts';
import { BUCKETS_AT_ONCE } from './stock-reader.ts';

export interface PostingOptions {
  date?: string | undefined;
  /** The `digest` that the monitor saw. It is refused if the preview has changed since. */
  digest?: string | undefined;
}

function actOf(ric: string, { inventory, preview }: Reviewed, { date }: PostingOptions): Act {
  const { id, nsn, releases } = inventory;
  const { lines, warnings = [] } = preview;
  const released = lines.filter((line) => line.released);
  const changes = lines.map(({ condition, adjustment }) => `${signed(adjustment ?? 0)} in condition ${condition}`);
  const cautions = warnings.map((warning) => ` ${INVENTORY_WARNINGS[warning]}`).join('');
  return {
    action: 'adjust',
    subject: `inventories/${id}`,
    runId: null,
    inventoryId: id,
    ric,
    nsn,
    summary: `Post inventory ${id} of ${nsn} at ${ric}: ${changes.join(', ')}.${cautions}`,
    value: grossOf(preview),
    grounds: released.map(
      ({ condition, released: by }) => `Its count in condition ${condition} was held, and ${by?.by} released it.`,
    ),
    results: [digestOfPreview(preview), date],
    request: { date },
    preparers: releases
      .filter((each) => released.some(({ condition }) => condition === each.condition))
      .map(({ identity }) => identity),
  };
}

/** 207601i: a case for each line that must be researched. */
function casesOf(
  { activity, policy }: InventoryTerms,
  { inventory, preview }: Reviewed,
  day: Day,
): (typeof cases.$inferInsert)[] {
  const { id: inventoryId, nsn, name, cutoff } = inventory;
  return preview.lines.flatMap(({ condition, adjustment, value, research }) => {
    if (!research) return [];
    const amounts = { adjustment: adjustment as number, value, remaining: adjustment as number, remainingValue: value };
    const dates = { cutoff: toIso(cutoff), due: toIso(day + policy.researchDays) };
    return {
      inventoryId,
      ric: activity.ric,
      nsn,
      condition,
      name,
      reports: [],
      control: CONTROLS.indexOf(research),
      mandatory: true,
      ...amounts,
      ...dates,
    };
  });
}

/** This many go out as one entry of the feed. */
const POSTED_TOGETHER = 200;

/** 207601g: sends the adjustments of inventories that are counted, lifts their freezes and opens their cases. */
async function enter(
  tx: ActivityTx,
  actor: Actor,
  terms: InventoryTerms,
  counted: readonly Reviewed[],
  day: Day,
): Promise<void> {
  const { ric } = terms.activity;
  const date = toIso(day);
  const byCutoff = groupBy(counted, ({ inventory }) => inventory.cutoff);
  await lockSerials(tx, [...byCutoff.keys()]);
  for (const [cutoff, all] of byCutoff) {
    const dated = { ...terms, cutoff, postingDate: day };
    for (const some of inGroupsOf(all, POSTED_TOGETHER)) {
      const ids = some.map(({ inventory }) => inventory.id);
      const own = some.map(({ inventory, worked }) => inventoryAdjustments(dated, inventory, worked));
      const records = own.flat();
      const before = await claimSerials(tx, dated);
      const numbered = new Numbering(dated, before).number(records.filter(({ quantity }) => quantity !== 0));
      await takeSerials(tx, null, dated, before + 1, before + numbered.length);
      if (records.length > 0) await send(tx, { source: 'inventory', ric, runId: null, date, records, cutoff });
      const posted = own.map((sent, at) => {
        const first = sent.find(({ quantity }) => quantity !== 0) ?? sent[0];
        return { id: ids[at] as number, records: sent, document: first ? fieldsOf(first).documentNumber : null };
      });
      await storePostings(tx, posted, date, actor.name);
      await liftFreezes(tx, ids);
      await lapseApprovalsOf(tx, ids);
      const researched = some.flatMap((each) => casesOf(terms, each, day));
      await insertAll(tx, cases, researched);
      await publish(tx, 'inventory.posted', { ric, ids, by: actor.name });
    }
  }
}

function whyNotCounted({ id, preview: { lines } }: StoredInventory): Refusal {
  const held = lines.find(({ outcome }) => outcome === 'held');
  if (held) {
    const why = held.doubts?.map((doubt) => `${COUNT_DOUBTS[doubt]} (${doubt})`).join(' ');
    return refusal('count-held', `The count of inventory ${id} in condition ${held.condition} is held. ${why}`);
  }
  const waiting = lines.flatMap(({ outcome, condition }) => (outcome === 'waiting' ? condition : []));
  const where = waiting.length > 0 ? ` in condition ${waiting.join(', ')}` : '';
  return refusal(
    'count-missing',
    `Inventory ${id} has no count${where}. A missing count is never taken for 0: have the depot send it.`,
  );
}

const stillLoading = (): Refusal =>
  refusal('batches-loading', 'A batch that may bear on the counts is still loading. Post when that is done.');

const nothingToPost = (ric: string): Refusal =>
  refusal(
    'counts-by-itself',
    `${ric} counts and adjusts by itself. Its D8A or D9A closes the inventory, so there is nothing to post.`,
  );

const auditOf = (ric: string, { inventory, preview }: Reviewed, date: string): object => ({
  ric,
  nsn: inventory.nsn,
  date,
  acknowledged: preview.warnings,
});

/** Repeating it changes nothing. */
export function postInventory(db: Db, actor: Actor, id: number, options: PostingOptions): Promise<void> {
  const { date = toIso(today()), digest } = options;
  return withApproval(db, 'Inventory', id, async (tx) => {
    // Asked first, since another depot's violations can hold a count here, and may finish loading during the review.
    const wasLoading = await isLoadingFor(tx, await ricOf(tx, 'Inventory', id));
    const { found, terms, reviewed } = await freshInventory(tx, id, date);
    const { ric, cutoff, preview } = found;
    if (found.status === 'posted') return;
    if (found.status === 'lapsed') {
      const advice = 'Request a new inventory, or send counts that came in time with that day as asOf.';
      throw refusal('not-open', `Inventory ${id} lapsed after ${found.lapsesAfter} for want of a count. ${advice}`);
    }
    checkUnderWay(found, found.openedOn, 'post');
    checkLatest(found);
    if (!terms || !reviewed) throw nothingToPost(ric);
    if (reviewed.stage !== 'counted') throw whyNotCounted(found);
    if (date < cutoff) throw refusal('invalid-dates', `It cannot be dated before its cutoff, ${cutoff}.`);
    if (wasLoading) throw stillLoading();
    if (digest !== undefined && digest !== digestOfPreview(preview))
      throw refusal('results-changed', `What inventory ${id} would post has changed. Look at it again.`);
    const approval = await pass(tx, actor, actOf(ric, reviewed, options));
    await enter(tx, actor, terms, [reviewed], toDay(date));
    await record(tx, actor, 'inventory.posted', `inventories/${id}`, { ...auditOf(ric, reviewed, date), ...approval });
  });
}

export interface PostedTogether {
  posted: number;
  awaitingApproval: number;
  /** Those that are counted and were left: for a warning, or because their cutoff is still to come. */
  left: number;
}

async function postSome(
  tx: ActivityTx,
  actor: Actor,
  terms: InventoryTerms,
  ready: readonly Reviewed[],
  options: PostingOptions & { day: Day },
): Promise<number> {
  const { ric } = terms.activity;
  const date = toIso(options.day);
  const controls = await readControls(tx);
  const passed: Reviewed[] = [];
  const plain: Reviewed[] = [];
  for (const each of ready) {
    const act = controls.approvalValue === null ? undefined : actOf(ric, each, options);
    const approval =
      act && groundsFor(controls, act).length > 0
        ? await pass(tx, actor, act).catch((error: unknown) =>
            error instanceof AwaitsApproval || isRefusal(error, 'same-person') ? null : Promise.reject(error),
          )
        : undefined;
    if (approval === null) continue;
    passed.push(each);
    if (!approval && !each.preview.warnings) plain.push(each);
    else
      await record(tx, actor, 'inventory.posted', `inventories/${each.inventory.id}`, {
        ...auditOf(ric, each, date),
        ...approval,
      });
  }
  await enter(tx, actor, terms, passed, options.day);
  await recordEach(
    tx,
    actor,
    'inventory.posted',
    plain.map(({ inventory }) => `inventories/${inventory.id}`),
    { ric, date },
  );
  return passed.length;
}

/**
 * Posts all of an activity's inventories that are counted, each on its own. It lets go of the activity's lock after each few
 * buckets, so if it breaks off, what was posted stands and a second call takes up the rest.
 */
export async function postCounted(
  db: Db,
  actor: Actor,
  ric: string,
  { date, acknowledge = false }: { date?: string | undefined; acknowledge?: boolean | undefined },
): Promise<PostedTogether> {
  if (countsByItself((await termsAt(db, ric)).activity)) throw nothingToPost(ric);
  const day = date ? toDay(date) : today();
  const outcome = { posted: 0, awaitingApproval: 0, left: 0 };
  const isReady = ({ inventory, preview: { warnings = [] } }: Reviewed): boolean =>
    inventory.cutoff <= day && (acknowledge || !warnings.some(bearsOnAdjustment));
  for (let first = 0; first < BUCKETS; first += BUCKETS_AT_ONCE) {
    await withActivityLock(db, [ric], async (tx) => {
      if (await isLoadingFor(tx, ric)) throw stillLoading();
      const { terms, reviewed } = await review(tx, ric, { buckets: [first, first + BUCKETS_AT_ONCE], since: day });
      const counted = reviewed.filter(({ stage }) => stage === 'counted');
      const ready = counted.filter(isReady);
      const posted = terms ? await postSome(tx, actor, terms, ready, { date, day }) : 0;
      outcome.posted += posted;
      outcome.awaitingApproval += ready.length - posted;
      outcome.left += counted.length - ready.length;
    });
  }
  return outcome;
}
