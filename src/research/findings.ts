import { shareOf } from '../infloat/back-out.ts';
import { findTwinsByDates } from '../infloat/equals.ts';
import { type ComparedLeg, isCompared, isReceipt, type Leg } from '../infloat/legs.ts';
import { findTwins, matchLegs, pairWithLate } from '../infloat/match.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Finding } from '../records/result.ts';
import { rekeyedForms } from './awaited.ts';
import { EarlierCauses } from './earlier-causes.ts';
import { RekeyedSearch, type Twins } from './rekeyed.ts';
import { evidence, type Research, Worksheet } from './worksheet.ts';

/** Raised whenever the same records could get other findings, so that `qlr verify` can tell that from damage. */
export const CAUSE_RULES = 2;

/**
 * The depot's legs that violated at the owner and were then re-entered under the same document number, but keyed anew
 * (E-024P 5c(2)). `waiting` holds the violations by key, and loses those that this uses up.
 */
function findReentered(sheet: Worksheet, waiting: Map<string, Leg[]>, rekeyed: RekeyedSearch): Set<ComparedLeg> {
  const reentered = new Set<ComparedLeg>();
  for (const { legs, earlier, likeness } of rekeyed.among(sheet.all)) {
    const event = [...legs, ...earlier];
    if (new Set(event.map((leg) => leg.transaction.documentNumber)).size > 1) continue;
    const posted = event.findLast((leg) => leg.side === 'owner') as ComparedLeg;
    for (const leg of legs.filter(({ side }) => side === 'depot')) {
      const violation = waiting.get(leg.key)?.at(-1);
      // What the owner had posted on another line of the contract before the violation is another delivery.
      if (!violation || (likeness === 'any-line-item' && posted.day < violation.day)) continue;
      reentered.add(leg);
      // A receipt is keyed anew because it violated, so that violation proves nothing about a second copy.
      if (isReceipt(leg.transaction.dic)) waiting.get(leg.key)?.pop();
    }
  }
  return reentered;
}

/** The depot's record reached the owner, whose system refused it, and nobody has re-entered it. */
function explainViolated(sheet: Worksheet, violations: readonly Leg[], rekeyed: RekeyedSearch): void {
  if (violations.length === 0) return;
  const waiting = groupBy(violations.toReversed(), (leg) => leg.key);
  const reentered = findReentered(sheet, waiting, rekeyed);
  for (const leg of sheet.outsideWindow) {
    const violation = leg.side === 'depot' && !reentered.has(leg) ? waiting.get(leg.key)?.pop() : undefined;
    if (violation) sheet.add('violated', shareOf(leg), [leg], [evidence('violation', violation)]);
  }
}

/**
 * Both sides have it, keyed in two ways. That changes no balance, unless one form fell in the window and was backed out:
 * then the other form accounts for its share.
 */
function explainRekeyed(sheet: Worksheet, infloat: ReadonlySet<ComparedLeg>, rekeyed: RekeyedSearch): void {
  const events = rekeyed.among(sheet.all);
  const inWindow = new Set(events.filter(({ legs }) => legs.some((leg) => infloat.has(leg))));
  for (const { legs, earlier } of events.filter((event) => !inWindow.has(event))) {
    const proof = earlier.map((leg) => evidence('twin', leg));
    sheet.add('same-transaction', 0, legs, proof);
  }
  for (const { legs } of inWindow) {
    const share = sum(legs, (leg) => (infloat.has(leg) ? 0 : shareOf(leg)));
    sheet.add('rekeyed-in-infloat', share, legs);
  }
}

/** History that arrived after the run, but is dated in its period, shows that both sides had posted in time. */
function explainByLateHistory(sheet: Worksheet, { arrivedLate = [], comparison }: Research): void {
  if (arrivedLate.length === 0) return;
  const partners = pairWithLate(sheet.all, arrivedLate.filter(isCompared));
  for (const leg of sheet.all) {
    const twin = partners.get(leg);
    if (!twin) continue;
    const proof = [evidence('twin', twin)];
    if (comparison.infloat.has(leg)) sheet.add('correction-in-infloat', 0 - shareOf(leg), [leg], proof);
    else sheet.add('same-transaction', 0, [leg], proof);
  }
}

/** A line may have any number of missing transactions, and each search looks at all that came later. */
const MOST_SOUGHT = 100;

/** The side that lacked a transaction may have posted it since under another key. It must not be sent again. */
function explainRekeyedAfter(
  sheet: Worksheet,
  after: readonly Leg[],
  twins: ReadonlyMap<ComparedLeg, ComparedLeg>,
): void {
  const spokenFor = new Set(twins.values());
  const unpaired = matchLegs(after.filter(isCompared)).unmatched;
  if (unpaired.length === 0) return;
  for (const leg of sheet.outsideWindow.slice(0, MOST_SOUGHT)) {
    const candidates = unpaired.filter((later) => !spokenFor.has(later));
    const forms = rekeyedForms(leg, candidates);
    for (const form of forms) spokenFor.add(form);
    const proof = forms.map((form) => evidence('twin', form));
    if (forms.length > 0) sheet.add('already-posted', shareOf(leg), [leg], proof);
  }
}

/** The other side posted it after the cutoff, and too late for the infloat window. */
function explainPostedAfter(sheet: Worksheet, twins: Twins['after']): void {
  for (const leg of sheet.outsideWindow) {
    const twin = twins.get(leg);
    if (twin) sheet.add('already-posted', shareOf(leg), [leg], [evidence('twin', twin)]);
  }
}

/** Whatever is left outside the window is simply missing from the other side's books. */
function explainMissing(sheet: Worksheet): void {
  for (const leg of sheet.outsideWindow)
    sheet.add(leg.side === 'depot' ? 'missing-at-owner' : 'missing-at-depot', shareOf(leg), [leg]);
}

function twinsOf(legs: readonly ComparedLeg[], research: Research): Twins {
  const before = research.before(research.comparison.unmatched).filter(isCompared);
  const after = research.after.filter(isCompared);
  const { infloatDays } = research;
  return infloatDays === undefined
    ? findTwins(legs, before, after)
    : findTwinsByDates(legs, before, after, infloatDays);
}

/**
 * Why a line was adjusted. The causes are tried in this order, each over the whole line, and a leg serves one finding.
 * The findings add up to the adjustment, since what they leave is `unexplained`.
 */
export function findCauses(research: Research): Finding[] {
  const sheet = new Worksheet(research.comparison);
  explainByLateHistory(sheet, research);

  const twins = twinsOf(sheet.all, research);
  const rekeyed = new RekeyedSearch(research, twins);
  if (twins.before.size > 0 || research.corrections.length > 0)
    new EarlierCauses(sheet, research, twins.before).explain(rekeyed);
  explainPostedAfter(sheet, twins.after);
  explainViolated(sheet, research.violations, rekeyed);
  explainRekeyed(sheet, research.comparison.infloat, rekeyed);
  if (research.infloatDays !== undefined) explainRekeyedAfter(sheet, research.after, twins.after);
  explainMissing(sheet);

  return [...sheet.findings, ...unexplained(research.adjustment - sum(sheet.findings, (finding) => finding.quantity))];
}

export function unexplained(quantity: number): Finding[] {
  return quantity === 0 ? [] : [{ id: 'unexplained', cause: 'unexplained', quantity, unmatched: [], evidence: [] }];
}
