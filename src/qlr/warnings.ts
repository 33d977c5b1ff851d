import { plural } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { toDecimal } from '../records/money.ts';
import type { Warning } from '../records/result.ts';
import { Schedule } from './calendar.ts';
import type { Plan } from './plan.ts';
import { oneSidedHistory, proofWarnings } from './proof-warnings.ts';
import type { Tally } from './tally.ts';

/** The reasons for not comparing a line that a monitor should see before posting. Type III errors speak for themselves. */
const DOUBTS: Record<string, string> = {
  'unreadable-quantity': 'the DZH quantity is blank or not a number',
  'conflicting-dzh': 'two batches give different DZH quantities',
  'held-by-reject': 'a rejected record names the stock number',
  'balance-rejected': 'the balance was rejected and no other has arrived',
  'active-without-dzh': 'the owner posted a transaction but the depot sent no DZH',
  'not-in-catalog': 'the owner has a balance but no catalog item',
  'dzh-missing': 'no DZH arrived and the file is incomplete',
  'replaced-stock-number': 'the depot still reports the replaced stock number',
  'renumbered-stock': 'one side still uses a replaced number in the same chain',
  'dzh-number-reused': 'a later batch gives another DZH under the same consecutive number',
  'balance-repeated': "two parts of the owner's balances give the same line and purpose",
  'balance-without-stock-number': "an owner's balance was rejected with no readable stock number",
  'agrees-without-outstanding': 'the balances agree without a record that the owner has not applied',
  'other-unit': "a balance or transaction is in another unit than the catalog's",
  'conflicting-history': 'two batches give different quantities for one transaction',
};

export function runWarnings(plan: Plan, tally: Tally): Warning[] {
  const warnings = [...plan.warnings];
  const warn = (code: string, message: string): number => warnings.push({ code, message });

  const scheduled = new Schedule(plan.activity, plan.policy).cutoffInMonth(plan.cutoff);
  if (scheduled !== plan.cutoff) {
    warn('off-schedule-cutoff', `The cutoff is ${toIso(plan.cutoff)}; that month's cutoff day is ${toIso(scheduled)}.`);
  }

  const { owner, depot } = tally.bucketsWithHistory;
  if (tally.proof) warnings.push(...proofWarnings(plan, tally.proof));
  else if (plan.activity.accountable && owner > 0 !== depot > 0)
    warnings.push(oneSidedHistory(owner > 0 ? 'owner' : 'depot'));

  const { losses, gains } = tally.adjustments.applied;
  const { lossWarningPercent } = plan.policy;
  const isLarge = (cents: bigint): boolean =>
    cents * 1_000_000n > tally.ownerCents * BigInt(Math.round(lossWarningPercent * 10_000));
  const share = `more than ${lossWarningPercent}% of the owner's $${toDecimal(tally.ownerCents)}`;
  if (isLarge(losses.cents)) warn('large-losses', `Losses come to $${toDecimal(losses.cents)}, ${share}.`);
  if (tally.proof && isLarge(gains.cents)) warn('large-gains', `Gains come to $${toDecimal(gains.cents)}, ${share}.`);

  for (const [code, why] of Object.entries(DOUBTS)) {
    const lines = tally.reasons[code];
    if (lines) warn(code, `${plural(lines, 'line is', 'lines are')} not compared: ${why}.`);
  }
  if (tally.duplicateDzh > 0) {
    warn(
      'duplicate-dzh',
      `${plural(tally.duplicateDzh, 'duplicate DZH was', 'duplicate DZH were')} dropped; see F-024A.`,
    );
  }
  const unknown = Object.entries(tally.unknownDics).sort();
  if (unknown.length > 0) {
    const dics = unknown.slice(0, 20).map(([dic, count]) => `${dic} (${count})`);
    warn('unknown-dic', `Transactions whose DIC is not in the transaction table had no effect: ${dics.join(', ')}.`);
  }
  return warnings;
}
