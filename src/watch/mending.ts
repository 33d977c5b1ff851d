import { isCompared } from '../infloat/legs.ts';
import { type Original, type SentRecord, sentOn } from '../ledger/sent.ts';
import { lookAlikesOf } from '../ledger/shown.ts';
import { checkUnit } from '../qlr/correction-guards.ts';
import { sentLegsOf } from '../qlr/sent-ledger.ts';
import type { StockHistory } from '../qlr/stock-history.ts';
import { type Day, toDay, toIso } from '../records/dates.ts';
import type { Item } from '../records/model.ts';
import { fieldsOf } from '../records/owner-record.ts';
import { refusal } from '../records/refusal.ts';
import type { Outbound, Warning } from '../records/result.ts';
import { MISSING, postedToday } from '../research/companions.ts';
import { adviceOn, whyByHand } from './advice.ts';
import { REJECTED } from './doubts.ts';
import { horizonOf, NAMED_REJECTS, type WatchPlan } from './plan.ts';
import { identityOfSighting, type Sighting } from './sightings.ts';

/** One stock number as the books stand now, whatever the last watch found. */
export interface WatchedStock {
  plan: WatchPlan;
  history: StockHistory;
  sent: readonly SentRecord[];
  item: Item | undefined;
  sightings: readonly Sighting[];
}

export interface Mend {
  record: Outbound;
  original: Original;
  /** The record is not in the owner's balance of this day. */
  lackedThrough: Day;
  /** The lines that it changes: two for a condition transfer. */
  conditions: string[];
  cautions: Warning[];
}

/** A watch is made on the morning after its history's last day, or on that day itself. */
export function sendingDay(plan: WatchPlan, asked: string | undefined, today: Day): Day {
  const earliest = Math.max(horizonOf(plan), plan.previousCutoff + 1);
  const day = asked ? toDay(asked) : Math.max(today, earliest);
  if (day >= earliest) return day;
  throw refusal('invalid-dates', `It cannot be dated before ${toIso(earliest)}: the owner lacked it until then.`);
}

/** The owner's record for a transaction that only the depot has. Refuses unless that still holds on each of its lines. */
export function mendOf(stock: WatchedStock, asked: Sighting, day: Day): Mend {
  const { plan, history, item, sightings } = stock;
  const same = sightings.filter((each) => identityOfSighting(each) === identityOfSighting(asked));
  const found = same.find(({ cause }) => cause === 'missing-at-owner');
  if (!found) {
    const now = same[0] ? adviceOn(same[0]).summary : 'The histories no longer show it to be missing at the owner.';
    throw refusal('finding-changed', `${now} Watch again.`);
  }
  const byHand = whyByHand(found);
  if (byHand) throw refusal('cannot-send', byHand);
  const { quantity, unit } = fieldsOf(found);
  checkUnit(item, unit);

  const record = postedToday({ owner: plan.owner, postingDate: day }, found, quantity as number, MISSING);
  const legs = history.table.legsOf([sentOn(day, record.image)]).filter(isCompared);
  const lacking = sightings.filter(
    ({ cause, date, image }) => cause === 'missing-at-owner' && date === found.date && image === found.image,
  );
  const had = legs.find((leg) => !lacking.some(({ condition }) => condition === leg.condition));
  if (had)
    throw refusal('cannot-send', `The owner already has its part in condition ${had.condition}. Put it right by hand.`);

  const [leg] = legs;
  if (!leg) throw refusal('cannot-send', `The owner's ${record.dic} would not be matched with it. Post it by hand.`);
  const onTheWay = sentLegsOf(plan, history, stock.sent, leg.condition).flatMap((each) =>
    each.shown || each.record.calledOff ? [] : each.leg,
  );
  return {
    record,
    original: {
      day: toDay(found.date),
      alike: lookAlikesOf(leg, [...history.everyLeg(leg.condition), ...onTheWay]).length,
    },
    // The last day's file may have been cut before the day was over.
    lackedThrough: horizonOf(plan) - 1,
    conditions: legs.map(({ condition }) => condition),
    cautions: [
      ...lacking.flatMap(({ caution }) => caution ?? []),
      ...(plan.rejected.includes(found.nsn) ? [REJECTED] : []),
      ...plan.warnings.filter(({ code }) => code !== NAMED_REJECTS),
    ],
  };
}
