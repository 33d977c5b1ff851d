import { groupBy, subsetsAddingTo, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import { isFirstHand, type SentLeg, type SentRecord } from './sent.ts';

export interface Verdict extends SentLeg {
  applied: boolean;
  /** `earlier-run`: it was in the balance at an earlier cutoff, or was outstanding there and nothing tells otherwise. */
  evidence: 'history' | 'roll-forward' | 'earlier-run' | 'date';
}

/** What is known of the owner's books on one line, apart from its copies of our records. Each is asked only if needed. */
export interface OwnerEvidence {
  /** How a record stood at the cutoff that the line opens from. */
  atOpening(record: SentRecord): 'applied' | 'unapplied' | 'outstanding';
  /**
   * The amounts by which the balance may have moved beyond what the history shows, the likeliest first. None where the
   * line has no opening.
   */
  unaccounted(): number[];
}

/**
 * The day on which the owner's history says that it posted a record. A copy may still carry a date from before the
 * record was sent, such as a day of off-loading, and then it tells only that the owner has it.
 */
export function postedOn({ record, shown }: SentLeg): Day | undefined {
  return shown && shown.day > record.sentAfter ? shown.day : undefined;
}

const effectOf = (entry: readonly Verdict[]): number => sum(entry, ({ leg }) => leg.effect);
const entryOf = ([first]: readonly Verdict[]): number => (first as Verdict).record.entry;
const dateOf = ({ sentAgainOn, transaction }: SentRecord): Day => sentAgainOn ?? transaction.day;
const isDatedBy = ([first]: readonly Verdict[], day: Day): boolean => dateOf((first as Verdict).record) <= day;

/**
 * Finds the entries with which the line rolls forward. If the balance is 30 above what the history accounts for, and
 * +50 and -20 were sent, both were applied. Where several choices fit, as with +9 and -9, the dates choose among them.
 */
function settleByRollForward(undecided: readonly Verdict[], unaccounted: readonly number[], cutoff: Day): void {
  const entries = [...groupBy(undecided, ({ record }) => record.entry).values()];
  const fitting = unaccounted.map((amount) => subsetsAddingTo(entries, effectOf, amount)).find((some) => some.length);
  if (!fitting) return;
  // Going against a date weighs more than going against what the last run found.
  const surprises = (chosen: Verdict[][]): number =>
    sum(entries, (entry) => {
      const { record, applied } = entry[0] as Verdict;
      const isChosen = chosen.includes(entry);
      // The feed is read in order, so a mistyped date does not count against an entry if a later one was applied.
      const isOvertaken = isChosen && chosen.some((other) => isDatedBy(other, cutoff) && entryOf(other) > record.entry);
      const fitsDate = isChosen === isDatedBy(entry, cutoff) || isOvertaken;
      return (fitsDate ? 0 : entries.length + 1) + (isChosen === applied ? 0 : 1);
    });
  const best = fitting.reduce((a, b) => (surprises(b) < surprises(a) ? b : a));
  for (const entry of entries)
    for (const verdict of entry) Object.assign(verdict, { applied: best.includes(entry), evidence: 'roll-forward' });
}

/**
 * Was each of a line's records in the owner's balance at this cutoff? The first of these that can tell decides: the
 * owner's history; whether the line rolls forward with the record or without it; the record's own date.
 */
export function wereApplied(sent: readonly SentLeg[], cutoff: Day, evidence: OwnerEvidence): Verdict[] {
  const undecided: Verdict[] = [];
  const verdicts = sent.map((each): Verdict => {
    const { record, leg, shown } = each;
    const verdict = (applied: boolean, by: Verdict['evidence']): Verdict => ({
      record,
      leg,
      shown,
      applied,
      evidence: by,
    });
    if (record.sentAfter >= cutoff) return verdict(false, 'date');
    const day = postedOn(each);
    if (day !== undefined) return verdict(day <= cutoff, 'history');
    const before = evidence.atOpening(record);
    if (before === 'applied') return verdict(true, 'earlier-run');
    const guess: Verdict =
      before === 'outstanding' ? verdict(false, 'earlier-run') : verdict(dateOf(record) <= cutoff, 'date');
    undecided.push(guess);
    return guess;
  });
  if (undecided.length > 0) settleByRollForward(undecided, evidence.unaccounted(), cutoff);
  return verdicts;
}

/**
 * A record that was due, that the evidence shows unapplied, and that the owner has not posted since. Whatever its date,
 * which may be mistyped, a run's adjustment is due once a later cutoff than its own has been reconciled, or once the
 * void that reverses it is due. `sent` is the stock number's whole ledger.
 */
export function isOutstanding(
  { record, shown, applied, evidence }: Verdict,
  cutoff: Day,
  lastReconciled: Day,
  sent: readonly SentRecord[],
): boolean {
  const reversesIt = ({ source, transaction, dueOn }: SentRecord): boolean =>
    source === 'void' && dueOn <= cutoff && transaction.documentNumber === record.transaction.documentNumber;
  const isOverdue = isFirstHand(record) && (record.sentAfter < lastReconciled || sent.some(reversesIt));
  const isDue = record.dueOn <= cutoff || isOverdue;
  return isDue && !applied && !shown && evidence !== 'date';
}
