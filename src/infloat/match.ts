import { groupBy } from '../records/collections.ts';
import { type ComparedLeg, inOrder, sameKey } from './legs.ts';

export interface Matching {
  /** Each pair of legs that match, the earlier first. */
  pairs: [ComparedLeg, ComparedLeg][];
  /** In the order given. */
  unmatched: ComparedLeg[];
}

/** Up to this many legs, looking through those that wait is quicker than filing them by key. */
const FEW = 32;

/** `legs` must be few, or all have one key, so that the search of those waiting is short. Returns the unmatched. */
function pairOff(legs: readonly ComparedLeg[], pairs: Matching['pairs']): ComparedLeg[] {
  const waiting: (ComparedLeg | undefined)[] = [];
  let first = 0;
  for (const leg of legs) {
    let at = first;
    for (; at < waiting.length; at++) {
      const other = waiting[at];
      if (other && sameKey(other, leg)) break;
    }
    // Those waiting under a key are all of one side: one from the other side would have paired with them.
    const earliest = at < waiting.length ? waiting[at] : undefined;
    if (!earliest || earliest.side === leg.side) {
      waiting.push(leg);
      continue;
    }
    pairs.push([earliest, leg]);
    waiting[at] = undefined;
    while (first < waiting.length && !waiting[first]) first++;
  }
  return waiting.filter((leg) => leg !== undefined);
}

/** Pairs equal legs of the two sides. `legs` run earliest first, so among equals the latest are left over. */
export function matchLegs(legs: readonly ComparedLeg[]): Matching {
  const pairs: Matching['pairs'] = [];
  if (legs.length <= FEW) return { pairs, unmatched: pairOff(legs, pairs) };
  const left = new Set<ComparedLeg>();
  // Numbers are far quicker to file than keys, and few legs have the same effect.
  for (const sameEffect of groupBy(legs, (leg) => leg.effect).values()) {
    const groups = sameEffect.length <= FEW ? [sameEffect] : groupBy(sameEffect, (leg) => leg.key).values();
    for (const group of groups) for (const leg of pairOff(group, pairs)) left.add(leg);
  }
  return { pairs, unmatched: legs.filter((leg) => left.has(leg)) };
}

/** Each matched leg's partner, both ways. */
export function partnersOf({ pairs }: Matching): Map<ComparedLeg, ComparedLeg> {
  return new Map([...pairs, ...pairs.map(([a, b]) => [b, a] as const)]);
}

/** The partners, both ways, that legs which arrived after a run find among themselves and then among its unmatched. */
export function pairWithLate(
  unmatched: readonly ComparedLeg[],
  late: readonly ComparedLeg[],
): Map<ComparedLeg, ComparedLeg> {
  if (late.length === 0) return new Map();
  const own = matchLegs(late);
  const isLate = new Set(late);
  const { pairs } = matchLegs([...own.unmatched, ...unmatched].sort(inOrder));
  return partnersOf({
    pairs: [...own.pairs, ...pairs.filter((pair) => pair.some((leg) => isLate.has(leg)))],
    unmatched: [],
  });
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
  const twins = { before: new Map<ComparedLeg, ComparedLeg>(), after: new Map<ComparedLeg, ComparedLeg>() };
  if (before.length + after.length === 0) return twins;
  const keys = new Set(unmatched.map((leg) => leg.key));
  const unpaired = (legs: readonly ComparedLeg[]): ComparedLeg[] =>
    matchLegs(legs.filter((leg) => keys.has(leg.key))).unmatched;
  const early = unpaired(before);
  const partners = partnersOf(matchLegs([...early, ...unmatched, ...unpaired(after)]));
  const isEarly = new Set(early);
  for (const leg of unmatched) {
    const twin = partners.get(leg);
    if (twin) (isEarly.has(twin) ? twins.before : twins.after).set(leg, twin);
  }
  return twins;
}
