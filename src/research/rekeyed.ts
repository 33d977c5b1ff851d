import { type ComparedLeg, isCompared, type Leg, reversedKey } from '../infloat/legs.ts';
import { matchLegs } from '../infloat/match.ts';
import { groupBy } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import { findEvents, LIKENESSES, type Likeness } from './same-event.ts';

/** One event that the two sides keyed in different ways. */
export interface Rekeyed {
  /** Its unmatched legs in the period. */
  legs: ComparedLeg[];
  /** Its legs before the period: a record rekeyed in the previous window is in this period too, but not its other form. */
  earlier: ComparedLeg[];
  likeness: Likeness;
}

interface SearchedLine {
  comparison: { infloat: ReadonlySet<ComparedLeg> };
  previousCutoff: Day;
  before(): readonly Leg[];
}

export type Twins = Record<'before' | 'after', ReadonlyMap<ComparedLeg, ComparedLeg>>;

/** Without the infloat legs that their own side has reversed. */
function notTakenBack(legs: ComparedLeg[], infloat: ReadonlySet<ComparedLeg>): ComparedLeg[] {
  const reversed = new Set([...infloat].map((leg) => `${leg.side} ${reversedKey(leg.key)}`));
  return legs.filter((leg) => !infloat.has(leg) || !reversed.has(`${leg.side} ${leg.key}`));
}

/** Seeks a leg's other form outside the window, then before the period, then inside the window. */
export class RekeyedSearch {
  private unpaired: ComparedLeg[] | undefined;

  constructor(
    private readonly line: SearchedLine,
    private readonly twins: Twins,
  ) {}

  /** Records on one line of a contract pair first, wherever they lie. Otherwise one delivery would take another's partner. */
  among(legs: readonly ComparedLeg[]): Rekeyed[] {
    const { comparison, previousCutoff } = this.line;
    const { infloat } = comparison;
    const found: Rekeyed[] = [];
    const used = new Set<ComparedLeg>();
    const free = (some: readonly ComparedLeg[]): ComparedLeg[] => some.filter((leg) => !used.has(leg));
    const outside = legs.filter((leg) => !infloat.has(leg));
    if (outside.length === 0) return found;

    for (const likeness of LIKENESSES) {
      const take = (events: ComparedLeg[][], earlier?: ReadonlySet<ComparedLeg>): void => {
        for (const event of events) {
          for (const leg of event) used.add(leg);
          const isEarlier = (leg: ComparedLeg): boolean => earlier?.has(leg) ?? false;
          found.push({ legs: event.filter((leg) => !isEarlier(leg)), earlier: event.filter(isEarlier), likeness });
        }
      };
      take(findEvents(free(outside), likeness));
      const seenLastTime = free(outside).filter((leg) => leg.day <= previousCutoff && !this.twins.before.has(leg));
      if (seenLastTime.length > 0) {
        const earlier = new Set(free(this.unpairedBefore()));
        take(findEvents([...earlier, ...seenLastTime], likeness, earlier), earlier);
      }
      // An infloat leg whose twin came after the cutoff was simply in flight: it is not another's rekeyed form.
      const candidates = free(legs).filter((leg) => !this.twins.after.has(leg));
      take(
        findEvents(
          likeness === 'same-contract-line' ? candidates : notTakenBack(candidates, infloat),
          likeness,
          infloat,
        ),
      );
    }
    return found;
  }

  /** The legs before the period that have no partner and are nobody's twin. */
  private unpairedBefore(): ComparedLeg[] {
    if (this.unpaired) return this.unpaired;
    // Twins are looked up by key, since one record may be a different object in each list.
    const twins = groupBy([...this.twins.before.values()], (leg) => leg.key);
    this.unpaired = matchLegs(this.line.before().filter(isCompared)).unmatched.filter(
      (leg) => !twins.get(leg.key)?.pop(),
    );
    return this.unpaired;
  }
}
