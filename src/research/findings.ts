import { type Comparison, shareOf } from '../infloat/back-out.ts';
import { findTwinsByDates } from '../infloat/equals.ts';
import { type ComparedLeg, inOrder, isCompared, isReceipt, type Leg, toPosting } from '../infloat/legs.ts';
import { findTwins, matchLegs, pairWithLate } from '../infloat/match.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Cause, Evidence, Finding } from '../records/result.ts';
import { rekeyedForms } from './awaited.ts';
import { EarlierAdjustments, type PastCorrection } from './earlier.ts';
import { RekeyedSearch } from './rekeyed.ts';

/** Raised whenever the same records could get other findings, so that `qlr verify` can tell that from damage. */
export const CAUSE_RULES = 2;

/** All that is known of one line. Lists of legs run earliest first. */
export interface Research {
  adjustment: number;
  comparison: Pick<Comparison, 'unmatched' | 'infloat'>;
  periodStart: Day;
  previousCutoff: Day;
  /** Both sides' legs before the period; given `like`, at least those with the same document numbers. Read on demand. */
  before(like?: readonly Leg[]): readonly Leg[];
  /** Both sides' legs after the cutoff. */
  after: readonly Leg[];
  /** Undefined on a run from before proof, which tells no twins apart by date, and seeks no other key after the cutoff. */
  infloatDays: number | undefined;
  /** The legs of the period that arrived after the run. */
  arrivedLate?: readonly Leg[];
  /** The owner's D8_ and D9_ through the cutoff, with earlier runs' adjustments. */
  gainsAndLosses(): readonly Leg[];
  violations: readonly Leg[];
  corrections: readonly PastCorrection[];
}

function evidence(role: Evidence['role'], leg: Leg): Evidence {
  return { role, ...toPosting(leg), key: leg.key };
}

/** The unmatched legs that no finding has used yet, and the findings so far. */
class Worksheet {
  readonly findings: Finding[] = [];
  private readonly open: Set<ComparedLeg>;
  private readonly numbers: Map<ComparedLeg, number>;

  constructor(private readonly comparison: Research['comparison']) {
    this.open = new Set(comparison.unmatched);
    this.numbers = new Map(comparison.unmatched.map((leg, index) => [leg, index + 1]));
  }

  get all(): ComparedLeg[] {
    return [...this.open];
  }

  get infloat(): ComparedLeg[] {
    return this.all.filter((leg) => this.comparison.infloat.has(leg));
  }

  get outsideWindow(): ComparedLeg[] {
    return this.all.filter((leg) => !this.comparison.infloat.has(leg));
  }

  add(cause: Cause, quantity: number, legs: ComparedLeg[], proof: Evidence[] = []): void {
    const numbers = legs.map((leg) => this.numbers.get(leg) ?? 0).sort((a, b) => a - b);
    const own = legs
      .toSorted(inOrder)
      .map((leg) => evidence(this.comparison.infloat.has(leg) ? 'infloat' : 'unmatched', leg));
    for (const leg of legs) this.open.delete(leg);
    this.findings.push({ id: String(numbers[0]), cause, quantity, unmatched: numbers, evidence: [...own, ...proof] });
  }
}

/** The rows of the table of causes that rest on a twin before the period, or on the ledger. */
function explainByEarlierPeriods(
  sheet: Worksheet,
  research: Research,
  twins: Map<ComparedLeg, ComparedLeg>,
  rekeyed: RekeyedSearch,
): void {
  if (twins.size === 0 && research.corrections.length === 0) return;
  const earlier = new EarlierAdjustments(research.gainsAndLosses(), research.corrections, research.periodStart);
  const withTwin = (legs: ComparedLeg[]): [ComparedLeg, ComparedLeg][] =>
    legs.flatMap((leg) => {
      const twin = twins.get(leg);
      return twin ? [[leg, twin] as [ComparedLeg, ComparedLeg]] : [];
    });

  // The ledger names its transactions, so it needs no twin: a reversed or rekeyed transaction has none.
  const fromLedger = (leg: ComparedLeg): Evidence[] | undefined =>
    earlier.takeCorrection(leg)?.postings.map((posting): Evidence => ({ role: 'reversal', ...posting, key: '' }));

  for (const leg of sheet.infloat) {
    const twin = twins.get(leg);
    const proof = twin ? [evidence('twin', twin)] : fromLedger(leg);
    if (proof) sheet.add('correction-in-infloat', 0 - shareOf(leg), [leg], proof);
    if (twin) earlier.setAsideReversalOf(leg);
  }
  for (const [leg, twin] of withTwin(sheet.outsideWindow)) {
    if (leg.day > research.previousCutoff || earlier.anyBetween(twin.day, leg.day)) continue;
    sheet.add('settled-earlier', 0, [leg], [evidence('twin', twin)]);
  }
  for (const leg of sheet.outsideWindow) {
    const reversals = fromLedger(leg);
    if (!reversals) continue;
    const twin = twins.get(leg);
    sheet.add('corrected-earlier', 0, [leg], [...(twin ? [evidence('twin', twin)] : []), ...reversals]);
  }
  const reversals = earlier.takeReversals(
    sheet.outsideWindow.filter((leg) => twins.has(leg)),
    research.previousCutoff,
    () =>
      rekeyed
        .among(sheet.outsideWindow.filter((leg) => !twins.has(leg)))
        .flatMap(({ legs, earlier }) => (earlier.length > 0 ? [sum(legs, shareOf)] : [])),
  );
  for (const [leg, twin] of withTwin(sheet.outsideWindow)) {
    const reversal = reversals.get(leg);
    const proof = reversal
      ? reversal.map((record) => evidence('reversal', record))
      : earlier.causedBy(twin).map((record) => evidence('earlier-adjustment', record));
    const cause = reversal ? 'corrected-earlier' : 'late-posting';
    sheet.add(cause, reversal ? 0 : shareOf(leg), [leg], [evidence('twin', twin), ...proof]);
  }
}

/** A violation that was re-entered under its document number, but keyed anew, is no longer missing (E-024P 5c(2)). */
function explainViolated(sheet: Worksheet, violations: readonly Leg[], rekeyed: RekeyedSearch): void {
  if (violations.length === 0) return;
  const waiting = groupBy(violations.toReversed(), (leg) => leg.key);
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
  for (const leg of sheet.outsideWindow) {
    const violation = leg.side === 'depot' && !reentered.has(leg) ? waiting.get(leg.key)?.pop() : undefined;
    if (violation) sheet.add('violated', shareOf(leg), [leg], [evidence('violation', violation)]);
  }
}

function explainRekeyed(sheet: Worksheet, infloat: ReadonlySet<ComparedLeg>, rekeyed: RekeyedSearch): void {
  const events = groupBy(rekeyed.among(sheet.all), ({ legs }) => legs.some((leg) => infloat.has(leg)));
  for (const { legs, earlier } of events.get(false) ?? []) {
    sheet.add(
      'same-transaction',
      0,
      legs,
      earlier.map((leg) => evidence('twin', leg)),
    );
  }
  for (const { legs } of events.get(true) ?? []) {
    sheet.add(
      'rekeyed-in-infloat',
      sum(legs, (leg) => (infloat.has(leg) ? 0 : shareOf(leg))),
      legs,
    );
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
  for (const leg of unpaired.length > 0 ? sheet.outsideWindow.slice(0, MOST_SOUGHT) : []) {
    const forms = rekeyedForms(
      leg,
      unpaired.filter((later) => !spokenFor.has(later)),
    );
    for (const form of forms) spokenFor.add(form);
    if (forms.length > 0)
      sheet.add(
        'already-posted',
        shareOf(leg),
        [leg],
        forms.map((form) => evidence('twin', form)),
      );
  }
}

/** Why a line was adjusted. Each cause is finished over the whole line before the next, and the findings add up. */
export function findCauses(research: Research): Finding[] {
  const { comparison } = research;
  const sheet = new Worksheet(comparison);
  explainByLateHistory(sheet, research);
  const before = research.before(comparison.unmatched).filter(isCompared);
  const after = research.after.filter(isCompared);
  const { infloatDays } = research;
  const twins =
    infloatDays === undefined
      ? findTwins(sheet.all, before, after)
      : findTwinsByDates(sheet.all, before, after, infloatDays);

  const rekeyed = new RekeyedSearch(research, twins);

  explainByEarlierPeriods(sheet, research, twins.before, rekeyed);

  for (const leg of sheet.outsideWindow) {
    const twin = twins.after.get(leg);
    if (twin) sheet.add('already-posted', shareOf(leg), [leg], [evidence('twin', twin)]);
  }

  explainViolated(sheet, research.violations, rekeyed);
  explainRekeyed(sheet, comparison.infloat, rekeyed);
  if (research.infloatDays !== undefined) explainRekeyedAfter(sheet, research.after, twins.after);

  for (const leg of sheet.outsideWindow) {
    sheet.add(leg.side === 'depot' ? 'missing-at-owner' : 'missing-at-depot', shareOf(leg), [leg]);
  }

  return [...sheet.findings, ...unexplained(research.adjustment - sum(sheet.findings, (finding) => finding.quantity))];
}

export function unexplained(quantity: number): Finding[] {
  return quantity === 0 ? [] : [{ id: 'unexplained', cause: 'unexplained', quantity, unmatched: [], evidence: [] }];
}
