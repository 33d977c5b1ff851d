import { shareOf } from '../infloat/back-out.ts';
import type { ComparedLeg } from '../infloat/legs.ts';
import { sum } from '../records/collections.ts';
import type { Evidence } from '../records/result.ts';
import { EarlierAdjustments } from './earlier.ts';
import type { RekeyedSearch } from './rekeyed.ts';
import { evidence, type Research, type Worksheet } from './worksheet.ts';

/**
 * The four causes that rest on a twin before the period, or on the ledger. In each example the depot posted a receipt
 * of 50 in an earlier period, and the owner has it in this one.
 */
export class EarlierCauses {
  private readonly earlier: EarlierAdjustments;

  constructor(
    private readonly sheet: Worksheet,
    private readonly research: Research,
    /** Each unmatched leg's twin before the period. */
    private readonly twins: ReadonlyMap<ComparedLeg, ComparedLeg>,
  ) {
    this.earlier = new EarlierAdjustments(research.gainsAndLosses(), research.corrections, research.periodStart);
  }

  explain(rekeyed: RekeyedSearch): void {
    this.correctionsInInfloat();
    this.settledEarlier();
    this.correctedThroughLedger();
    this.postedLate(rekeyed);
  }

  /** The owner posted it in the window. Backing it out took 50 off the owner's balance, and so made a gain of 50. */
  private correctionsInInfloat(): void {
    for (const leg of this.sheet.infloat) {
      const twin = this.twins.get(leg);
      const proof = twin ? [evidence('twin', twin)] : this.takeLedgerReversals(leg);
      if (proof) this.sheet.add('correction-in-infloat', 0 - shareOf(leg), [leg], proof);
      if (twin) this.earlier.setAsideReversalOf(leg);
    }
  }

  /** Both sides had it by the previous cutoff, and no run adjusted for it in between. It accounts for nothing. */
  private settledEarlier(): void {
    for (const leg of this.sheet.outsideWindow) {
      const twin = this.twins.get(leg);
      if (!twin || leg.day > this.research.previousCutoff || this.earlier.anyBetween(twin.day, leg.day)) continue;
      this.sheet.add('settled-earlier', 0, [leg], [evidence('twin', twin)]);
    }
  }

  /** A correction sent it, with the reversal of the earlier gain. The ledger names it, so it needs no twin. */
  private correctedThroughLedger(): void {
    for (const leg of this.sheet.outsideWindow) {
      const reversals = this.takeLedgerReversals(leg);
      if (!reversals) continue;
      const twin = this.twins.get(leg);
      this.sheet.add('corrected-earlier', 0, [leg], [...(twin ? [evidence('twin', twin)] : []), ...reversals]);
    }
  }

  /**
   * The owner posted it by hand. If it reversed the earlier gain too, the books are right. If not, the owner has the 50
   * twice, and this run made a loss of 50.
   */
  private postedLate(rekeyed: RekeyedSearch): void {
    const { sheet, twins, earlier } = this;
    const late = sheet.outsideWindow.filter((leg) => twins.has(leg));
    const rekeyedShares = (): number[] =>
      rekeyed
        .among(sheet.outsideWindow.filter((leg) => !twins.has(leg)))
        .filter((event) => event.earlier.length > 0)
        .map((event) => sum(event.legs, shareOf));
    const reversals = earlier.takeReversals(late, this.research.previousCutoff, rekeyedShares);
    for (const leg of late) {
      const twin = twins.get(leg) as ComparedLeg;
      const reversal = reversals.get(leg)?.map((record) => evidence('reversal', record));
      if (reversal) {
        sheet.add('corrected-earlier', 0, [leg], [evidence('twin', twin), ...reversal]);
      } else {
        const adjustment = earlier.causedBy(twin).map((record) => evidence('earlier-adjustment', record));
        sheet.add('late-posting', shareOf(leg), [leg], [evidence('twin', twin), ...adjustment]);
      }
    }
  }

  /** The reversals of the ledger's correction that went with this leg, if one did. */
  private takeLedgerReversals(leg: ComparedLeg): Evidence[] | undefined {
    return this.earlier.takeCorrection(leg)?.postings.map((posting) => ({ role: 'reversal', ...posting, key: '' }));
  }
}
