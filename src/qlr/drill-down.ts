import { meaningOf } from '../blocks/history.ts';
import type { Comparison } from '../infloat/back-out.ts';
import { inOrder, isCompared, type Leg, type TransactionTable, toPosting } from '../infloat/legs.ts';
import { partnersOf } from '../infloat/match.ts';
import { groupBy } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import type { Side } from '../records/model.ts';
import type { Finding, Line, Posting } from '../records/result.ts';
import { findCauses } from '../research/findings.ts';
import { type Correction, withoutOwnPostings } from '../research/ledger.ts';
import { compareHistories, researchOf, toUnmatched } from './accountable.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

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

const signed = (quantity: number): string => (quantity > 0 ? `+${quantity}` : String(quantity));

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

function arithmeticOf(terms: Terms, line: Line, comparison: Comparison): Arithmetic {
  const { ownerQuantity, depotQuantity, carried = 0, adjustment } = line;
  const historiesCompared = terms.activity.accountable && ['infloat', 'adjusted', 'litigation'].includes(line.outcome);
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
  if (carried)
    steps.push(
      `The owner's figure includes ${signed(carried)} that an earlier run, or a correction of one, posted after this cutoff.`,
    );
  if (historiesCompared) {
    const window = `${toIso(terms.windowStart)} to ${toIso(terms.cutoff)}`;
    steps.push(
      `Unmatched in the infloat window (${window}) and backed out: owner ${signed(backedOut.owner)}, depot ${signed(backedOut.depot)}.`,
      `Working balances: depot ${working} less owner ${owner.working} is ${signed(adjustment)}.`,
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

const SPANS = ['before', 'period', 'after'] as const;
const allLegs = (history: StockHistory, condition: string): Leg[] =>
  SPANS.flatMap((span) => history.legs(span, condition));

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

/**
 * Works a line through again from the histories that its run pinned. Given `current`, the histories as they are now,
 * its findings take in what has arrived since; the matching, and so the adjustment, stay as they were.
 */
export function drillDown(
  terms: Terms,
  table: TransactionTable,
  line: Line,
  pinned: StockHistory,
  current?: StockHistory,
  ledger: readonly Correction[] = [],
): DrillDown {
  const { condition } = line;
  const comparison = compareHistories(terms, pinned, condition);
  const arithmetic = arithmeticOf(terms, line, comparison);
  const held = allLegs(pinned, condition);
  const late = new Set(current ? arrivedSince(held, allLegs(current, condition)) : []);
  const legs = [...held, ...late].sort(inOrder);

  let { findings } = line;
  if (current && findings.length > 0 && arithmetic.historiesCompared) {
    const research = researchOf(terms, pinned, line, comparison);
    const after = legs.filter((leg) => leg.day > terms.cutoff || (late.has(leg) && leg.day >= terms.periodStart));
    findings = findCauses({
      ...research,
      before: () => legs.filter((leg) => leg.day < terms.periodStart),
      after: withoutOwnPostings(after, ledger, toIso(terms.cutoff)),
      violations: current.legs('violations', condition),
    });
  }

  const ids = new Map(legs.map((leg, index) => [leg, `${leg.side}-${index + 1}`]));
  const partners = partnersOf(comparison);
  const entryOf = (leg: Leg): HistoryEntry => {
    const entry = { id: ids.get(leg) as string, ...toPosting(leg), partner: null };
    const note = late.has(leg) ? { note: 'It arrived after the run.' } : {};
    if (leg.day < terms.periodStart) return { ...entry, ...note, status: 'before-period' };
    if (leg.day > terms.cutoff || late.has(leg)) return { ...entry, ...note, status: 'after-cutoff' };
    if (!isCompared(leg))
      return { ...entry, status: table.ruleFor(leg.transaction) ? 'never-compared' : 'unknown-dic' };
    const partner = partners.get(leg);
    if (partner) return { ...entry, status: 'matched', partner: ids.get(partner) as string };
    const { infloat, ...unmatched } = toUnmatched(leg, comparison);
    return { ...entry, ...unmatched, status: infloat && terms.activity.accountable ? 'infloat' : 'unmatched' };
  };
  const entriesOf = (side: Side): HistoryEntry[] => legs.filter((leg) => leg.side === side).map(entryOf);
  return { arithmetic, history: { owner: entriesOf('owner'), depot: entriesOf('depot') }, findings };
}
