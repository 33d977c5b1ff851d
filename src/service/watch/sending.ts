import type { Db } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import type { WatchInputs } from '../../../db/schema/index.ts';
import { StockBooks } from '../../qlr/stock-books.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { toCents } from '../../records/money.ts';
import { refusal } from '../../records/refusal.ts';
import type { Outbound, Warning } from '../../records/result.ts';
import { describeDuplicate, weighReceipt } from '../../research/dues-in.ts';
import { today } from '../../runs/today.ts';
import { type Mend, mendOf, sendingDay, type WatchedStock } from '../../watch/mending.ts';
import { WATCHED_STREAMS } from '../../watch/shard.ts';
import { sightingsOf } from '../../watch/sightings.ts';
import { type Actor, record } from '../admin/audit.ts';
import { readControls } from '../approvals/controls.ts';
import { type Act, groundsFor, pass, withApproval } from '../approvals/gate.ts';
import { isLoadingFor } from '../batches/pending.ts';
import { send } from '../cycle/sending.ts';
import { readContracts } from '../research/contracts.ts';
import { CurrentBooks } from '../research/current-books.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { readPast } from '../runs/read-past.ts';
import { closeItems, subjectOf } from './closing.ts';
import { gatherWatch } from './inputs.ts';
import { addItemNote, checkUnmended, getWatchItem, listWatchItems, type WatchItem } from './items.ts';
import { latestWatches, type Watch } from './watches.ts';

export interface SendOptions {
  preview?: boolean | undefined;
  date?: string | undefined;
  acknowledge?: boolean | undefined;
  note?: string | undefined;
}

export interface SendOutcome {
  record: Outbound;
  date: string;
  /** What `acknowledge` acknowledges. */
  cautions: Warning[];
  approvalGrounds: string[];
}

async function readWatchedStock(db: Db, { plan, pins, past }: WatchInputs, nsn: string): Promise<WatchedStock> {
  const stock = (await (await CurrentBooks.open(db, plan, pins)).read(nsn, WATCHED_STREAMS)).of(nsn);
  const books = new StockBooks(plan, stock.history, await readPast(db, plan, past, nsn), []);
  return { ...stock, plan, sightings: sightingsOf(books, () => stock.item) };
}

/** A condition transfer is an item on each of its lines, and one record mends both. */
async function itemsMendedBy(db: Db, { conditions }: Mend, item: WatchItem): Promise<number[]> {
  const { ric, nsn, side, dic, date, image } = item;
  const others = conditions.filter((condition) => condition !== item.condition);
  const unmended =
    others.length > 0 ? await listWatchItems(db, { ric, nsn, side, dic, status: 'unmended' }, 10_000) : [];
  const itemOn = (condition: string): number | [] =>
    unmended.find((each) => each.condition === condition && each.date === date && each.image === image)?.id ?? [];
  return [item.id, ...others.flatMap(itemOn)];
}

function sendingOf(item: WatchItem, runId: number, cautions: readonly Warning[], options: SendOptions): Act {
  const { id, ric, nsn, condition, dic, documentNumber, effect, date, value } = item;
  const doubts = cautions.map(({ message }) => ` ${message}`).join('');
  return {
    ...{ action: 'send', subject: subjectOf(id), runId, ric, nsn, condition, value: toCents(value) },
    summary: `Send the owner ${dic} ${documentNumber} for ${Math.abs(effect)} of ${nsn}, which ${ric} posted on ${date}.${doubts}`,
    results: [id, value, options.date, cautions.map(({ code }) => code)],
    request: options,
  };
}

async function sendChecked(tx: ActivityTx, actor: Actor, id: number, options: SendOptions): Promise<SendOutcome> {
  const item = await getWatchItem(tx, id);
  const { ric, nsn, dic, documentNumber } = item;
  checkUnmended(item);
  if (!item.sendable) throw refusal('cannot-send', `qlr cannot send this. ${item.nextStep}`);
  const posted = await lastPostedRun(tx, ric);
  // Until balances have been reconciled, nothing shows that the owner's history is whole.
  if (!posted)
    throw refusal(
      'cannot-send',
      `No run of ${ric} is posted yet. Post one first, or have the owner post this by hand.`,
    );
  if (await isLoadingFor(tx, ric))
    throw refusal('batches-loading', 'A batch that may hold its twin is still loading. Send it when that is done.');

  const watch = (await latestWatches(tx, ric)).get(ric) as Watch;
  const inputs = await gatherWatch(tx, ric, Math.max(toDay(watch.asOf), toDay(posted.cutoff) + 1));
  const day = sendingDay(inputs.plan, options.date, today());
  const stock = await readWatchedStock(tx, inputs, nsn);
  const mend = mendOf(stock, item, day);
  const dueIn = weighReceipt(item, true, await readContracts(tx, inputs.plan, nsn, async () => stock));
  if (dueIn?.suspectedDuplicate)
    mend.cautions.push({ code: 'suspected-duplicate', message: describeDuplicate(dueIn, item.effect) });
  // Only a whole watch can tell that a history has stopped or has a gap.
  const behind =
    watch.outcome?.warnings.filter(({ code }) => code === 'history-behind' || code === 'history-gap') ?? [];
  const all = [...mend.cautions, ...(item.caution ? [item.caution] : []), ...behind];
  const cautions = [...new Map(all.map((caution) => [caution.message, caution])).values()];
  const act = sendingOf(item, posted.id, cautions, options);
  const date = toIso(day);
  const outcome = { record: mend.record, date, cautions, approvalGrounds: groundsFor(await readControls(tx), act) };
  if (options.preview) return outcome;
  if (cautions.length > 0 && !options.acknowledge) {
    const doubts = cautions.map(({ message }) => message).join(' ');
    throw refusal('warnings-not-acknowledged', `Send it with acknowledge once you have looked into this. ${doubts}`);
  }

  const approval = await pass(tx, actor, act);
  const { original, lackedThrough } = mend;
  const entry = await send(tx, {
    source: 'watch',
    ric,
    runId: posted.id,
    date,
    records: [mend.record],
    original,
    lackedThrough,
  });
  await closeItems(tx, await itemsMendedBy(tx, mend, item), 'sent', date, entry);
  await addItemNote(tx, actor, id, options.note);
  const acknowledged = cautions.map(({ code }) => code);
  await record(tx, actor, 'watch.item-sent', subjectOf(id), {
    ric,
    nsn,
    dic,
    documentNumber,
    date,
    acknowledged,
    ...approval,
  });
  return outcome;
}

/** Sends the owner the transaction that it lacks, if the histories as they are now still show that it does. */
export function sendItem(db: Db, actor: Actor, id: number, options: SendOptions): Promise<SendOutcome> {
  return withApproval(db, 'Watch item', id, (tx) => sendChecked(tx, actor, id, options));
}
