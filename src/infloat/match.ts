import type { ComparedLeg } from './legs.ts';

export interface Matching {
  /** Each pair of legs that match, the earlier first. */
  pairs: [ComparedLeg, ComparedLeg][];
  /** In the order given. */
  unmatched: ComparedLeg[];
}

/** Pairs equal legs of the two sides. `legs` run earliest first, so among equals the latest are left over. */
export function matchLegs(legs: readonly ComparedLeg[]): Matching {
  const pairs: Matching['pairs'] = [];
  const open: (ComparedLeg | undefined)[] = [...legs];
  // Those waiting under a key are all of one side: one from the other side would have paired with them.
  const waiting = new Map<string, { places: number[]; next: number }>();
  for (let place = 0; place < legs.length; place++) {
    const leg = legs[place] as ComparedLeg;
    const queue = waiting.get(leg.key);
    const first = queue && queue.next < queue.places.length ? (queue.places[queue.next] as number) : undefined;
    if (!queue) {
      waiting.set(leg.key, { places: [place], next: 0 });
    } else if (first === undefined || legs[first]?.side === leg.side) {
      queue.places.push(place);
    } else {
      pairs.push([legs[first] as ComparedLeg, leg]);
      queue.next++;
      open[first] = undefined;
      open[place] = undefined;
    }
  }
  return { pairs, unmatched: open.filter((leg) => leg !== undefined) };
}

/** Each matched leg's partner, both ways. */
export function partnersOf({ pairs }: Matching): Map<ComparedLeg, ComparedLeg> {
  return new Map([...pairs, ...pairs.map(([a, b]) => [b, a] as const)]);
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
  const partners = partnersOf(matchLegs([...early, ...unmatched, ...loose(after)]));
  const isEarly = new Set(early);
  const twins = { before: new Map<ComparedLeg, ComparedLeg>(), after: new Map<ComparedLeg, ComparedLeg>() };
  for (const leg of unmatched) {
    const twin = partners.get(leg);
    if (twin) (isEarly.has(twin) ? twins.before : twins.after).set(leg, twin);
  }
  return twins;
}
