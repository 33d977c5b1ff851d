import { groupBy, subsetsAddingTo, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { SentLeg, SentRecord } from './sent.ts';

export interface Verdict extends SentLeg {
  applied: boolean;
  /** `earlier-run`: it was in the balance at an earlier cutoff, or was outstanding there and nothing tells otherwise. */
  evidence: 'history' | 'roll-forward' | 'earlier-run' | 'date';
}

/** What is known of the owner's books on one line, apart from its copies of our records. Each is asked only if needed. */
export interface Evidence {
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

/**
 * Finds the entries with which the line rolls forward. If the balance is 30 above what the history accounts for, and
 * +50 and -20 were sent, both were applied. Where several choices fit, the one nearest to the dates is taken.
 */
function settleByRollForward(undecided: readonly Verdict[], unaccounted: readonly number[]): void {
  const entries = [...groupBy(undecided, ({ record }) => record.entry).values()];
  const fitting = unaccounted.map((amount) => subsetsAddingTo(entries, effectOf, amount)).find((some) => some.length);
  if (!fitting) return;
  const surprises = (chosen: Verdict[][]): number =>
    entries.filter((entry) => chosen.includes(entry) !== entry[0]?.applied).length;
  const best = fitting.reduce((a, b) => (surprises(b) < surprises(a) ? b : a));
  for (const entry of entries) {
    const applied = best.includes(entry);
    const isCertain = fitting.every((chosen) => chosen.includes(entry) === applied);
    for (const verdict of entry) {
      if (isCertain) verdict.evidence = 'roll-forward';
      else if (verdict.applied !== applied) verdict.evidence = 'date';
      verdict.applied = applied;
    }
  }
}

/**
 * Was each of a line's records in the owner's balance at this cutoff? The first of these that can tell decides: the
 * owner's history; whether the line rolls forward with the record or without it; the record's own date.
 */
export function wereApplied(sent: readonly SentLeg[], cutoff: Day, evidence: Evidence): Verdict[] {
  const undecided: Verdict[] = [];
  const verdicts = sent.map((each): Verdict => {
    const { record } = each;
    if (record.sentAfter >= cutoff) return { ...each, applied: false, evidence: 'date' };
    const day = postedOn(each);
    if (day !== undefined) return { ...each, applied: day <= cutoff, evidence: 'history' };
    const before = evidence.atOpening(record);
    if (before === 'applied') return { ...each, applied: true, evidence: 'earlier-run' };
    const guess: Verdict =
      before === 'outstanding'
        ? { ...each, applied: false, evidence: 'earlier-run' }
        : { ...each, applied: record.transaction.day <= cutoff, evidence: 'date' };
    undecided.push(guess);
    return guess;
  });
  if (undecided.length > 0) settleByRollForward(undecided, evidence.unaccounted());
  return verdicts;
}

/** A record that was due, that the evidence shows unapplied, and that the owner has not posted since. */
export function isOutstanding({ record, shown, applied, evidence }: Verdict, cutoff: Day): boolean {
  return !applied && !shown && evidence !== 'date' && record.dueOn <= cutoff;
}
