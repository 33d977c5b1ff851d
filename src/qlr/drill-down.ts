import type { Comparison } from '../infloat/back-out.ts';
import { inOrder, isCompared, isUndatedReceipt, type Leg, toPosting } from '../infloat/legs.ts';
import { pairWithLate, partnersOf } from '../infloat/match.ts';
import type { SentRecord } from '../ledger/sent.ts';
import { withSplit } from '../proof/roll-forward.ts';
import { groupBy, signed, sum } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import type { Finding, Line, Posting } from '../records/result.ts';
import { meaningOf } from '../records/sameness.ts';
import type { Side } from '../records/sides.ts';
import { findCauses } from '../research/findings.ts';
import { toUnmatched } from './accountable.ts';
import { isHeldForProof } from './line-proof.ts';
import { readLine, researchOf } from './readings.ts';
import { sentLegsOf } from './sent-ledger.ts';
import type { StockBooks } from './stock-books.ts';
import type { StockHistory } from './stock-history.ts';
import { predatesProof, type Terms } from './terms.ts';

export const HISTORY_STATUSES = [
  'matched',
  'unmatched',
  'infloat',
  'never-compared',
  'unknown-dic',
  'before-period',
  'after-cutoff',
] as const;

export interface HistoryEntry extends Posting {
  id: string;
  status: (typeof HISTORY_STATUSES)[number];
  /** The id of the record on the other side that it matched. */
  partner: string | null;
  /** What it matches on; empty where it is never compared. */
  key: string;
  /** Its place among the line's unmatched transactions, from 1. */
  number?: number;
  note?: string;
}

export interface Arithmetic {
  /** Whether the run compared the histories. It does so only where an accountable activity's balance differs. */
  historiesCompared: boolean;
  owner: { balance: number; carried: number; backedOut: number; working: number };
  depot: { balance: number | null; backedOut: number; working: number | null };
  adjustment: number;
  steps: string[];
}

function conclusion(line: Line): string {
  const { outcome, adjustment, offset, reason } = line;
  if (outcome === 'balanced') return 'The balances are equal, so the histories are not compared.';
  if (outcome === 'infloat') return 'Transactions in flight account for the whole difference. Nothing is adjusted.';
  if (outcome === 'litigation')
    return 'NO ADJUSTMENT ON LITIGATION: the difference is reported, and nothing is posted.';
  if (outcome === 'invalid-condition')
    return 'The condition code is not valid. The quantity counts as a gain, and is not posted.';
  if (outcome !== 'adjusted') return reason?.message ?? 'The balances differ, and no gain or loss is posted.';
  if (adjustment > 0) return `A gain (D8B) of ${adjustment} is posted.`;
  const beyond = offset ? ` ${offset} of it is above what is on hand, and is offset by a D8B.` : '';
  return `A loss (D9B) of ${-adjustment} is posted.${beyond}`;
}

const comparesHistories = ({ activity }: Terms, line: Line): boolean =>
  activity.accountable && (['infloat', 'adjusted', 'litigation'].includes(line.outcome) || isHeldForProof(line));

function arithmeticOf(terms: Terms, line: Line, comparison: Comparison): Arithmetic {
  const { ownerQuantity, depotQuantity, carried = 0, adjustment } = line;
  const historiesCompared = comparesHistories(terms, line);
  const backedOut = historiesCompared ? comparison.backedOut : { owner: 0, depot: 0 };
  const owner = {
    balance: ownerQuantity,
    carried,
    backedOut: backedOut.owner,
    working: ownerQuantity - backedOut.owner,
  };
  const working = depotQuantity === null ? null : depotQuantity - backedOut.depot;
  const steps = [
    `At the cutoff the owner has ${ownerQuantity}, and the depot ${depotQuantity ?? 'no readable quantity'}.`,
  ];
  const whence = predatesProof(terms)
    ? 'an earlier run, or a correction of one, posted after this cutoff'
    : 'was sent to it, or that it reversed by hand, and that was not yet in its balance';
  if (carried) steps.push(`The owner's figure includes ${signed(carried)} that ${whence}.`);
  if (historiesCompared) {
    const window = `${toIso(terms.windowStart)} to ${toIso(terms.cutoff)}`;
    steps.push(
      `Unmatched in the infloat window (${window}) and backed out: owner ${signed(backedOut.owner)}, depot ${signed(backedOut.depot)}.`,
      `Working balances: depot ${working} less owner ${owner.working} is ${signed(line.rollForward?.difference ?? adjustment)}.`,
    );
  }
  steps.push(conclusion(line));
  return {
    historiesCompared,
    owner,
    depot: { balance: depotQuantity, backedOut: backedOut.depot, working },
    adjustment,
    steps,
  };
}

/** The legs that `current` holds and the run did not. */
function arrivedSince(pinned: readonly Leg[], current: readonly Leg[]): Leg[] {
  const identity = (leg: Leg): string => `${leg.side} ${leg.effect} ${meaningOf(leg.transaction)}`;
  const known = groupBy(pinned, identity);
  return current.filter((leg) => !known.get(identity(leg))?.pop());
}

export interface DrillDown {
  arithmetic: Arithmetic;
  history: Record<Side, HistoryEntry[]>;
  findings: Finding[];
}

/** A stock number's histories and ledger as they are now. */
export interface Current {
  history: StockHistory;
  sent: readonly SentRecord[];
}

/** A line's findings with all that has arrived since its run. `late` are the legs that the run did not hold. */
function refreshFindings(
  books: StockBooks,
  line: Line,
  comparison: Comparison,
  current: Current,
  late: ReadonlySet<Leg>,
): Finding[] {
  const { terms } = books;
  const { condition, rollForward } = line;
  const now = current.history.everyLeg(condition);
  // What the ledger itself has sent is no sign that someone else has posted a missing transaction.
  const sentSince = current.sent.filter(({ sentAfter, original }) => sentAfter >= terms.cutoff || original);
  const ours = new Set(sentLegsOf(terms, current.history, sentSince, condition).flatMap(({ shown }) => shown ?? []));
  // A receipt that we sent may come back with no posting date, and so be dated in the period by its off-loading.
  const sentImages = groupBy(sentSince, ({ transaction }) => transaction.image);
  const isOurs = (leg: Leg): boolean =>
    ours.has(leg) || (isUndatedReceipt(leg) && Boolean(sentImages.get(leg.transaction.image)?.pop()));
  const arrivedLate = [...late].filter(
    (leg) => leg.day >= terms.periodStart && leg.day <= terms.cutoff && !isOurs(leg),
  );
  const findings = findCauses({
    ...researchOf(books, line, comparison),
    before: () => now.filter((leg) => leg.day < terms.periodStart),
    after: [...books.postedLater(condition), ...now.filter((leg) => leg.day > terms.cutoff && !ours.has(leg))],
    infloatDays: terms.policy.infloatDays,
    arrivedLate,
    violations: current.history.legs('violations', condition),
  });
  const breakOn = (side: Side): number => {
    const figures = rollForward?.[side];
    const mends = (leg: Leg): boolean =>
      leg.side === side && isCompared(leg) && toIso(leg.day) > (figures?.since ?? '');
    return figures?.break
      ? figures.break -
          sum(
            [...late].filter((leg) => leg.day <= terms.cutoff && mends(leg)),
            (leg) => leg.effect,
          )
      : 0;
  };
  return withSplit(findings, { owner: breakOn('owner'), depot: breakOn('depot') });
}

const POSTED_LATER = 'It has no posting date, and the balances show that it was posted after the cutoff.';
const SENT_BY_WATCH = 'A watch found it missing at the owner, and it was sent.';

/**
 * Works a line through again from the histories that its run pinned. Given `current`, its findings take in what has
 * arrived since; the matching, and so the adjustment, stay as they were.
 */
export function drillDown(books: StockBooks, line: Line, current?: Current): DrillDown {
  const { terms, history } = books;
  const { condition } = line;
  books.consultLedger({ condition, owner: line.ownerQuantity - (line.carried ?? 0), depot: line.depotQuantity }, true);
  const comparison = comparesHistories(terms, line) ? readLine(books, line).comparison : books.compare(condition);
  const postedLater = books.postedLater(condition);
  const arithmetic = arithmeticOf(terms, line, comparison);
  const held = history.everyLeg(condition);
  const late = new Set(current ? arrivedSince(held, current.history.everyLeg(condition)) : []);
  const legs = [...held, ...late].sort(inOrder);
  const refreshes = current && line.findings.length > 0 && arithmetic.historiesCompared;
  const findings = refreshes ? refreshFindings(books, line, comparison, current, late) : line.findings;

  const ids = new Map(legs.map((leg, index) => [leg, `${leg.side}-${index + 1}`]));
  const numbers = new Map(arithmetic.historiesCompared ? comparison.unmatched.map((leg, at) => [leg, at + 1]) : []);
  const partners = partnersOf(comparison);
  const { mended } = books.ledgerOf(condition);
  // History that arrived late, but is dated in the period, is part of the period.
  const lateLegs = [...late]
    .filter(isCompared)
    .filter((leg) => leg.day >= terms.periodStart && leg.day <= terms.cutoff);
  for (const [leg, twin] of pairWithLate(comparison.unmatched, lateLegs)) partners.set(leg, twin);
  const entryOf = (leg: Leg): HistoryEntry => {
    const entry = { id: ids.get(leg) as string, ...toPosting(leg), partner: null, key: leg.key };
    const note = late.has(leg) ? { note: 'It arrived after the run.' } : {};
    if (leg.day < terms.periodStart) return { ...entry, ...note, status: 'before-period' };
    if (leg.day > terms.cutoff) return { ...entry, ...note, status: 'after-cutoff' };
    if (postedLater.includes(leg)) return { ...entry, note: POSTED_LATER, status: 'after-cutoff' };
    if (!isCompared(leg))
      return { ...entry, ...note, status: history.table.ruleFor(leg.transaction) ? 'never-compared' : 'unknown-dic' };
    if (mended.has(leg))
      return { ...entry, note: SENT_BY_WATCH, status: 'matched', partner: ids.get(mended.get(leg) as Leg) ?? null };
    const partner = partners.get(leg);
    if (partner) return { ...entry, ...note, status: 'matched', partner: ids.get(partner) as string };
    const { infloat, ...unmatched } = toUnmatched(leg, comparison);
    const number = numbers.get(leg);
    return {
      ...entry,
      ...unmatched,
      ...note,
      ...(number && { number }),
      status: infloat && terms.activity.accountable ? 'infloat' : 'unmatched',
    };
  };
  const entriesOf = (side: Side): HistoryEntry[] => legs.filter((leg) => leg.side === side).map(entryOf);
  return { arithmetic, history: { owner: entriesOf('owner'), depot: entriesOf('depot') }, findings };
}
