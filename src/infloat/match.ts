import type { ComparedLeg } from './legs.ts';

export interface Matching {
  /** Each matched leg's partner, both ways. */
  partners: Map<ComparedLeg, ComparedLeg>;
  /** In the order given. */
  unmatched: ComparedLeg[];
}

/** Pairs equal legs of the two sides. `legs` run earliest first, so among equals the latest are left over. */
export function matchLegs(legs: readonly ComparedLeg[]): Matching {
  const partners = new Map<ComparedLeg, ComparedLeg>();
  // Those waiting under a key are all of one side: one from the other side would have paired with them.
  const waiting = new Map<string, { legs: ComparedLeg[]; next: number }>();
  for (const leg of legs) {
    const queue = waiting.get(leg.key);
    const first = queue?.legs[queue.next];
    if (!queue) {
      waiting.set(leg.key, { legs: [leg], next: 0 });
    } else if (first && first.side !== leg.side) {
      queue.next++;
      partners.set(leg, first).set(first, leg);
    } else {
      queue.legs.push(leg);
    }
  }
  return { partners, unmatched: legs.filter((leg) => !partners.has(leg)) };
}

/**
 * The twins of the period's unmatched legs: records outside the period that would match them and have no other
 * partner. Records before the period pair among themselves first, and so do those after it.
 */
export function findTwins(
  unmatched: readonly ComparedLeg[],
  before: readonly ComparedLeg[],
  after: readonly ComparedLeg[],
): { before: Map<ComparedLeg, ComparedLeg>; after: Map<ComparedLeg, ComparedLeg> } {
  const keys = new Set(unmatched.map((leg) => leg.key));
  const loose = (legs: readonly ComparedLeg[]): ComparedLeg[] =>
    matchLegs(legs.filter((leg) => keys.has(leg.key))).unmatched;
  const early = loose(before);
  const { partners } = matchLegs([...early, ...unmatched, ...loose(after)]);
  const isEarly = new Set(early);
  const twins = { before: new Map<ComparedLeg, ComparedLeg>(), after: new Map<ComparedLeg, ComparedLeg>() };
  for (const leg of unmatched) {
    const twin = partners.get(leg);
    if (twin) (isEarly.has(twin) ? twins.before : twins.after).set(leg, twin);
  }
  return twins;
}
