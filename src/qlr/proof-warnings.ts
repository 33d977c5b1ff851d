import { isWorkingDay } from '../proof/gaps.ts';
import { plural } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import { toDecimal } from '../records/money.ts';
import type { Warning } from '../records/result.ts';
import { SIDES, type Side } from '../records/sides.ts';
import { Schedule } from './calendar.ts';
import { DOES_NOT_ROLL_FORWARD, proofPolicyOf, provableSides } from './line-proof.ts';
import type { Plan } from './plan.ts';
import { describeGaps, hasHistory, historyGaps, sideProofOf } from './proof-summary.ts';
import type { ProofTally } from './proof-tally.ts';
import type { Terms } from './terms.ts';

/** A closure this long, on one side alone and not for a federal holiday, is taken for lost history without more ado. */
const DAYS_THAT_TELL = 3;
const LINES_THAT_TELL = 3;

export function oneSidedHistory(has: Side): Warning {
  const lacks = has === 'owner' ? 'depot' : 'owner';
  return {
    code: 'one-sided-history',
    message: `The ${has} has history in the period and the ${lacks} has none. Is a file missing?`,
  };
}

function breakWarnings(plan: Plan, tally: ProofTally): Warning[] {
  const sides = provableSides(plan).flatMap((side) => {
    const { broken, tested, value, likelyCause } = sideProofOf(plan, tally, side);
    const found = `The ${side}'s books do not roll forward on ${broken} of ${plural(tested, 'line')} tested, worth $${value}.`;
    return broken > 0 ? [found, ...(likelyCause ? [likelyCause.message] : [])] : [];
  });
  if (sides.length === 0) return [];
  const { held, heldCents, suspected, released } = tally;
  const cancelling = suspected > 0 ? `, ${suspected} of them with no break of their own` : '';
  const fates = [
    ...(held > 0 ? [`${plural(held, 'line is', 'lines are')} held, worth $${toDecimal(heldCents)}${cancelling}.`] : []),
    ...(released > 0 ? [`${plural(released, 'line was', 'lines were')} released.`] : []),
    ...(proofPolicyOf(plan) === 'warn' ? ['Policy has them adjusted all the same.'] : []),
  ];
  return [{ code: DOES_NOT_ROLL_FORWARD, message: [...sides, ...fates].join(' ') }];
}

function sideHistoryWarnings(plan: Plan, tally: ProofTally, side: Side): Warning[] {
  const { cutoff, windowStart } = plan;
  const { days, broken, lacking, repeating, unproven } = tally[side];
  const warnings: Warning[] = [];
  // An idle day looks just like a lost one, so a short gap counts only if some line bears it out.
  const isBorneOut = broken + lacking > 0;
  const gaps = historyGaps(plan, tally, side).filter(
    (gap) => gap.to >= windowStart && (isBorneOut || gap.days >= DAYS_THAT_TELL),
  );
  const lastDay = Math.max(...Object.keys(days).map(Number));
  const sentOn = Math.max(lastDay, plan.historyAsOf?.[side] ?? cutoff);
  const unsent = Array.from({ length: Math.max(0, cutoff - sentOn) }, (_, at) => sentOn + 1 + at);
  if (unsent.some(isWorkingDay) || gaps.some(({ from }) => from > lastDay)) {
    const message = `The ${side}'s history stops on ${toIso(lastDay)}, before the cutoff. Send the rest, and run again.`;
    warnings.push({ code: 'history-stops-early', message });
  }
  const inside = gaps.filter(({ from }) => from < lastDay);
  if (inside.length > 0) {
    const message = `The ${side}'s history has nothing for ${describeGaps(inside)}, although it is busy on such days. Is a file missing?`;
    warnings.push({ code: 'history-gap', message });
  }
  if (repeating >= LINES_THAT_TELL && 2 * repeating > unproven) {
    const message = `On ${repeating} of ${unproven} adjusted lines the ${side}'s history has a transaction twice. Was a file appended twice?`;
    warnings.push({ code: 'history-doubled', message });
  }
  return warnings;
}

function historyWarnings(plan: Plan, tally: ProofTally): Warning[] {
  if (!plan.activity.accountable) return [];
  const present = SIDES.filter((side) => hasHistory(tally, side));
  if (present.length === 1) return present.map(oneSidedHistory);
  if (present.length === 2) return SIDES.flatMap((side) => sideHistoryWarnings(plan, tally, side));
  // An idle month has no history, but then it has nothing to adjust either.
  const message = 'Lines differ, and neither side has history since the previous cutoff. Are the files missing?';
  return tally.owner.tested + tally.owner.unproven > 0 ? [{ code: 'no-history', message }] : [];
}

/** What the roll-forward, and the checks that need no opening, have found. */
export function proofWarnings(plan: Plan, tally: ProofTally): Warning[] {
  const warnings = [...breakWarnings(plan, tally), ...historyWarnings(plan, tally)];
  const warn = (count: number, code: string, message: string): unknown => count > 0 && warnings.push({ code, message });
  const { undatedReceipts, repeatedRows, costless, outstanding } = tally;
  warn(
    undatedReceipts,
    'undated-receipts',
    `On ${plural(undatedReceipts, 'line')} the adjustment may come of receipts near the cutoff that have no posting date, and were posted after it. Send their posting dates.`,
  );
  warn(
    repeatedRows,
    'repeated-balance-rows',
    `On ${plural(repeatedRows, 'adjusted line')} the owner's balances give the same row twice, and both were counted. Check the file.`,
  );
  warn(
    costless,
    'zero-cost',
    `${plural(costless, 'adjusted line is', 'adjusted lines are')} of an item whose cost is 0, so no dollar test applies. Check the catalog.`,
  );
  warn(
    outstanding,
    'outstanding-records',
    `The owner has not applied ${plural(outstanding, 'record')} that it was sent. Nothing is sent a second time unless you ask: see the outstanding records.`,
  );
  return warnings;
}

/** A mistyped date is known for one only on the day that the run is made, so these go into its plan. */
export function dateWarnings(terms: Terms, today: Day): Warning[] {
  const { activity, policy, cutoff, postingDate, opening } = terms;
  const warnings: Warning[] = [];
  // Tomorrow passes, since it is already today east of UTC.
  if (postingDate > today + 1) {
    const what = cutoff > today + 1 ? `The cutoff, ${toIso(cutoff)},` : `The posting date, ${toIso(postingDate)},`;
    warnings.push({ code: 'future-date', message: `${what} is in the future.` });
  }
  // A quarterly activity with no months of its own takes its quarters from its last posted run.
  const schedule = new Schedule(activity, policy, opening?.source === 'posted-run' ? opening.cutoff : cutoff);
  if (!schedule.isScheduledMonth(cutoff)) {
    const message = `${activity.ric} reconciles in months ${schedule.months.join(', ')}, and the cutoff is ${toIso(cutoff)}. Check the cutoff, or give the activity its months.`;
    warnings.push({ code: 'off-schedule-month', message });
  }
  return warnings;
}
