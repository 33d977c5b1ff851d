import { compareText } from '../records/collections.ts';
import type { Finding, Line } from '../records/result.ts';

// Stock that one side has moved to another condition shows as a loss on one line and an equal gain on another.

type Researched<F> = Pick<Line, 'condition'> & { findings: readonly F[] };

/** A finding on the line of another condition. */
export interface Opposite<F = Finding> {
  condition: string;
  finding: F;
}

/** The two sides posted one document, each in a condition of its own. */
export const isMisplaced = (a: Finding, b: Finding): boolean =>
  [a.cause, b.cause].sort().join() === 'missing-at-depot,missing-at-owner' &&
  a.evidence[0]?.documentNumber === b.evidence[0]?.documentNumber;

function areOpposite(a: Finding, b: Finding): boolean {
  if (a.quantity === 0 || a.quantity !== -b.quantity) return false;
  // Two legs of one DAC have the same record, and two unexplained parts have none.
  return (a.cause === b.cause && a.evidence[0]?.image === b.evidence[0]?.image) || isMisplaced(a, b);
}

/** Lines with more findings than this are not searched, since each would be compared with each. */
const MOST_FINDINGS = 200;

/** Each finding's opposite among one stock number's lines. No finding has two. */
export function findOpposites<F extends Finding>(lines: readonly Researched<F>[]): Map<F, Opposite<F>> {
  const all = lines
    .filter(({ findings }) => findings.length <= MOST_FINDINGS)
    .toSorted((a, b) => compareText(a.condition, b.condition))
    .flatMap(({ condition, findings }) => findings.map((finding) => ({ condition, finding })));
  const opposites = new Map<F, Opposite<F>>();
  for (const one of all) {
    const isIt = (other: Opposite<F>): boolean =>
      other.condition !== one.condition && !opposites.has(other.finding) && areOpposite(one.finding, other.finding);
    const other = opposites.has(one.finding) ? undefined : all.find(isIt);
    if (other) opposites.set(one.finding, other).set(other.finding, one);
  }
  return opposites;
}

/** A held line's is the adjustment that it would get. */
export const differenceOn = ({ rollForward, adjustment }: Line): number => rollForward?.difference ?? adjustment;

/**
 * The pairs of one stock number's lines that share a case, the line that the case is filed under first: the larger
 * difference, or else the loss. Condition L keeps a case of its own, which lasts from run to run.
 */
export function linesSharingCase(lines: readonly Line[]): [Line, Line][] {
  const left = lines
    .filter((line) => differenceOn(line) !== 0 && (line.outcome === 'adjusted' || line.outcome === 'not-compared'))
    .sort((a, b) => Math.abs(differenceOn(b)) - Math.abs(differenceOn(a)) || differenceOn(a) - differenceOn(b));
  const opposites = findOpposites(left);
  const pairs: [Line, Line][] = [];
  for (let first = left.shift(); first; first = left.shift()) {
    const linked = first.findings.map((finding) => opposites.get(finding)?.condition);
    const mirror = -differenceOn(first);
    const { outcome } = first;
    const other =
      left.find(({ condition }) => linked.includes(condition)) ??
      left.find((line) => line.outcome === outcome && differenceOn(line) === mirror);
    if (other) pairs.push([first, ...left.splice(left.indexOf(other), 1)] as [Line, Line]);
  }
  return pairs;
}
