import type { Leg } from '../infloat/legs.ts';
import { groupBy, subsetsAddingTo, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Side } from '../records/sides.ts';
import type { DayCounts, Gap } from './gaps.ts';
import { movedSinceOpening, type SideBooks } from './roll-forward.ts';

// Why one side's books do not roll forward. Each broken line shows signs, and the run adds them up.

export const BREAK_CAUSES = ['rows-absent', 'other-day', 'history-doubled', 'history-missing'] as const;
export type BreakCause = (typeof BREAK_CAUSES)[number];

/** What would account for one line's break. Several things may. */
export interface Signs {
  causes: Exclude<BreakCause, 'other-day'>[];
  /** The days on which the history gives the balance that was sent. */
  balanceDays: Day[];
}

/** The second half of each set of identical records. */
export function repeatsAmong(legs: readonly Leg[]): Leg[] {
  const copies = groupBy(legs, (leg) => `${leg.day} ${leg.transaction.image}`);
  return [...copies.values()].flatMap((same) => same.slice(Math.ceil(same.length / 2)));
}

function balanceDaysOf(books: SideBooks, after: readonly Leg[]): Day[] {
  const byDay = groupBy([...movedSinceOpening(books), ...after], (leg) => leg.day);
  const days: Day[] = [];
  let balance = books.opening.quantity;
  for (let day = books.opening.day; day <= 2 * books.cutoff - books.opening.day; day++) {
    balance += sum(byDay.get(day) ?? [], (leg) => leg.effect);
    if (balance === books.closing) days.push(day);
  }
  return days;
}

/** `after` is the same side's history after the cutoff, and `partnerless` the other side's unmatched transactions. */
export function signsOf(books: SideBooks, amount: number, after: readonly Leg[], partnerless: readonly Leg[]): Signs {
  const effectOf = (leg: Leg): number => leg.effect;
  const causes: Signs['causes'] = [];
  if (books.closing === 0 && amount < 0) causes.push('rows-absent');
  if (sum(repeatsAmong(movedSinceOpening(books)), effectOf) === -amount) causes.push('history-doubled');
  if (subsetsAddingTo(partnerless, effectOf, amount).length > 0) causes.push('history-missing');
  return { causes, balanceDays: balanceDaysOf(books, after) };
}

/** The signs of all of a side's broken lines, counted. */
export interface SignCounts {
  tested: number;
  broken: number;
  causes: Partial<Record<BreakCause, number>>;
  balanceDays: DayCounts;
}

export interface LikelyCause {
  cause: BreakCause;
  /** The days of history that are missing, where they are known. */
  gaps: Gap[];
  /** The day that the balances seem to be of. */
  day?: Day;
  /** Whether the fault is a whole file's, and not that of a line or two. */
  wholeFile: boolean;
}

const LINES_OF_A_WHOLE_FILE = 3;

/** The one pattern that accounts for most of a side's breaks, if there is one. `gaps` are those in its history. */
export function likelyCause(counts: SignCounts, gaps: Gap[], previousCutoff: Day): LikelyCause | undefined {
  if (counts.broken === 0) return undefined;
  let day = previousCutoff;
  for (const [other, lines = 0] of Object.entries(counts.balanceDays)) {
    // A single line's balance often equals that of another day by chance, so one line proves nothing.
    if (lines > Math.max(1, counts.balanceDays[day] ?? 0)) day = Number(other);
  }
  const linesWith = (cause: BreakCause): number =>
    (cause === 'other-day' ? counts.balanceDays[day] : counts.causes[cause]) ?? 0;
  const best = BREAK_CAUSES.reduce((a, b) => (linesWith(b) > linesWith(a) ? b : a));
  const isChance = best === 'other-day' && linesWith(best) === 1 && counts.tested > 1;
  const accountsForMost = 2 * linesWith(best) > counts.broken && !isChance;
  // A lost record whose partner is still in flight leaves no sign on its line, but the day that it was lost from does.
  if (gaps.length > 0 && (!accountsForMost || best === 'history-missing'))
    return { cause: 'history-missing', gaps, wholeFile: true };
  if (!accountsForMost) return undefined;
  const wholeFile = linesWith(best) >= LINES_OF_A_WHOLE_FILE;
  return { cause: best, gaps: [], ...(best === 'other-day' && { day }), wholeFile };
}

/** A side's balances or history, which the breaks of other lines have shown to be faulty as a whole. */
export interface SuspectFile {
  side: Side;
  cause: BreakCause;
  /** None where records are missing from any day. */
  gaps: Gap[];
}

/**
 * Whether a line that rolls forward bears the marks of a faulty history all the same. A receipt of 5 and an issue of 5
 * that are both lost leave no break, but their partners are unmatched, and one of them may be backed out.
 */
export function isTouchedBy(
  { side, cause, gaps }: SuspectFile,
  line: { legs: readonly Leg[]; unmatched: readonly Leg[]; unexplained: boolean },
  infloatDays: number,
): boolean {
  // A line that rolls forward has the right balance, whatever is wrong with the others.
  if (cause === 'rows-absent' || cause === 'other-day') return false;
  if (cause === 'history-doubled') return repeatsAmong(line.legs.filter((leg) => leg.side === side)).length > 0;
  const isNearGap = ({ day }: Leg): boolean =>
    gaps.length === 0 || gaps.some(({ from, to }) => day >= from - infloatDays && day <= to + infloatDays);
  return line.unexplained || line.unmatched.some((leg) => leg.side !== side && isNearGap(leg));
}
