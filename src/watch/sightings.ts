import { type ComparedLeg, isUndatedReceipt, type Leg, reversedKey, toPosting } from '../infloat/legs.ts';
import { researchOf } from '../qlr/readings.ts';
import type { StockBooks } from '../qlr/stock-books.ts';
import { groupBy } from '../records/collections.ts';
import type { Item } from '../records/model.ts';
import type { Cause, Finding, Posting, Warning } from '../records/result.ts';
import { otherSide, type Side } from '../records/sides.ts';
import { findCauses } from '../research/findings.ts';

/** The causes of an old transaction that would, left alone, make the next run adjust. */
export const WATCH_CAUSES = [
  'missing-at-owner',
  'missing-at-depot',
  'violated',
  'late-posting',
  'already-posted',
] as const satisfies readonly Cause[];
export type WatchCause = (typeof WATCH_CAUSES)[number];

const isWatched = (cause: Cause): cause is WatchCause => (WATCH_CAUSES as readonly Cause[]).includes(cause);

/** An old transaction that one watch finds unmatched on one line. */
export interface Sighting extends Posting {
  nsn: string;
  condition: string;
  /** What it matches on. */
  key: string;
  /** These two are the catalog's. They are '' and 0 for a stock number that it lacks. */
  name: string;
  costCents: number;
  cause: WatchCause;
  /** The day of its twin, where that lies outside the days watched. */
  twinDate: string | null;
  /** Why it may not be what it seems. */
  caution: Warning | null;
}

/** The same from day to day. Two transactions that are alike in every way share it. */
export const identityOfSighting = (it: Pick<Sighting, 'nsn' | 'condition' | 'side' | 'date' | 'key'>): string =>
  `${it.nsn} ${it.condition} ${it.side} ${it.date} ${it.key}`;

interface Unanswered {
  leg: ComparedLeg;
  finding: Finding & { cause: WatchCause };
}

/** Without the transactions that their own side has reversed, and without those reversals. */
function notTakenBack(found: readonly Unanswered[], infloat: ReadonlySet<ComparedLeg>): Unanswered[] {
  const free = groupBy([...infloat, ...found.map(({ leg }) => leg)], (leg) => `${leg.side} ${leg.key}`);
  const cancelled = new Set<ComparedLeg>();
  for (const { leg } of found) {
    const others = cancelled.has(leg) ? [] : (free.get(`${leg.side} ${reversedKey(leg.key)}`) ?? []);
    while (others.length > 0 && cancelled.has(others.at(-1) as ComparedLeg)) others.pop();
    const reversal = others.pop();
    if (reversal) cancelled.add(leg).add(reversal);
  }
  return found.filter(({ leg }) => !cancelled.has(leg));
}

/**
 * Two equal deliveries that were off-loaded together and have no posting dates are the same record. If one side sent them
 * in two files, the second was taken for a copy. So the other side's second is no sign of a loss.
 */
function twinsTakenForCopies(legs: readonly Leg[]): Set<Leg> {
  const alike = groupBy(legs.filter(isUndatedReceipt), ({ key, day }) => `${day} ${key}`);
  return new Set([...alike.values()].filter((some) => some.some(({ side }) => side !== some[0]?.side)).flat());
}

function unansweredOn(books: StockBooks, condition: string): Unanswered[] {
  // With no balances, only the owner's history and a record's own date can tell whether it was applied.
  const { setAside } = books.consultLedger({ condition, owner: 0, depot: null }, true);
  const comparison = books.compare(condition);
  const { unmatched, infloat } = comparison;
  if (unmatched.length === infloat.size) return [];
  const doubted = twinsTakenForCopies(books.history.legs('period', condition));
  const found = findCauses(researchOf(books, { condition, adjustment: 0 }, comparison)).flatMap((finding) => {
    const leg = unmatched[(finding.unmatched[0] ?? 0) - 1];
    return leg && isWatched(finding.cause) && !setAside.has(leg) && !doubted.has(leg)
      ? ({ leg, finding } as Unanswered)
      : [];
  });
  return notTakenBack(found, infloat);
}

const documentOf = ({ transaction, lineItem }: ComparedLeg): string => `${transaction.documentNumber} ${lineItem}`;

/** Gives each leg's caution. A stock number can have very many legs, so they are filed once. */
function cautionsAmong(
  books: StockBooks,
  found: readonly Unanswered[],
  item: Item | undefined,
): (leg: ComparedLeg) => Warning | null {
  const { history } = books;
  const conditions = [...new Set(found.map(({ leg }) => leg.condition))];
  const conflicting = conditions.filter((condition) => history.hasConflict('period', condition));
  const copyOf = ({ side, day, condition, transaction }: ComparedLeg): string =>
    `${side} ${day} ${condition} ${transaction.image}`;
  const numbers = new Set(found.map(({ leg }) => leg.transaction.documentNumber));
  const legs = conditions
    .flatMap((condition) => history.legs('period', condition) as ComparedLeg[])
    .filter(({ transaction }) => numbers.has(transaction.documentNumber));
  const copies = groupBy(legs, copyOf);
  const deliveryOf = (side: Side, leg: ComparedLeg): string =>
    `${side} ${documentOf(leg)} ${leg.condition} ${leg.effect}`;
  const equalDeliveries = groupBy(
    [...groupBy(legs, ({ side, key }) => `${side} ${key}`).values()].flatMap(([first, second]) =>
      first && second ? first : [],
    ),
    (leg) => deliveryOf(leg.side, leg),
  );
  const documents = groupBy(found, ({ leg }) => documentOf(leg));
  return (leg) => {
    if (!item) return { code: 'uncatalogued', message: 'The stock number is not in the catalog.' };
    if (conflicting.includes(leg.condition))
      return {
        code: 'conflicting-history',
        message: 'Two batches give different quantities for a transaction on this line.',
      };
    if ((copies.get(copyOf(leg))?.length ?? 0) > 1)
      return {
        code: 'record-twice',
        message: `The ${leg.side}'s history has this record twice. Was a file appended twice?`,
      };
    // Its twin may be among them, and have been paired with the next.
    if (equalDeliveries.get(deliveryOf(otherSide(leg.side), leg))?.some(({ key }) => key !== leg.key))
      return {
        code: 'same-document',
        message: `The ${otherSide(leg.side)} has several like it under another suffix or DIC. One of the two sides may have keyed it wrongly.`,
      };
    const other = documents.get(documentOf(leg))?.find((each) => each.leg.side !== leg.side)?.leg;
    if (!other) return null;
    const form = `${other.transaction.dic} for ${Math.abs(other.effect)} in condition ${other.condition}`;
    return {
      code: 'same-document',
      message: `The ${other.side} has this document as ${form}, which is unmatched too. One of the two may be keyed wrongly.`,
    };
  };
}

/** One stock number's sightings, by the run's own matching and causes. The catalog is read only if there are any. */
export function sightingsOf(books: StockBooks, readItem: () => Item | undefined): Sighting[] {
  const { history } = books;
  const found = history.conditionsIn('period').flatMap((condition) => unansweredOn(books, condition));
  const item = found.length > 0 ? readItem() : undefined;
  // 207302c: key code MM is never reconciled.
  if (found.length === 0 || item?.keyCode === 'MM') return [];
  const cautionOf = cautionsAmong(books, found, item);
  return found.map(({ leg, finding: { cause, evidence } }) =>
    Object.assign(toPosting(leg), {
      nsn: history.nsn,
      condition: leg.condition,
      key: leg.key,
      name: item?.name ?? '',
      costCents: item?.acquisitionCostCents ?? 0,
      cause,
      twinDate: evidence.find(({ role }) => role === 'twin')?.date ?? null,
      caution: cautionOf(leg),
    }),
  );
}
