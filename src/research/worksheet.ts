import type { Comparison } from '../infloat/back-out.ts';
import { type ComparedLeg, inOrder, type Leg, toPosting } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import type { Cause, Evidence, Finding } from '../records/result.ts';
import type { PastCorrection } from './earlier.ts';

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

export function evidence(role: Evidence['role'], leg: Leg): Evidence {
  return { role, ...toPosting(leg), key: leg.key };
}

/** The unmatched legs that no finding has used yet, and the findings so far. */
export class Worksheet {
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

  /** Makes a finding of these legs, which no later cause can then use. `proof` is any further evidence. */
  add(cause: Cause, quantity: number, legs: ComparedLeg[], proof: Evidence[] = []): void {
    const numbers = legs.map((leg) => this.numbers.get(leg) ?? 0).sort((a, b) => a - b);
    const own = legs
      .toSorted(inOrder)
      .map((leg) => evidence(this.comparison.infloat.has(leg) ? 'infloat' : 'unmatched', leg));
    for (const leg of legs) this.open.delete(leg);
    this.findings.push({ id: String(numbers[0]), cause, quantity, unmatched: numbers, evidence: [...own, ...proof] });
  }
}
