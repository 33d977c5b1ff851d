/** What the checks can find. */
export const FAULTS = {
  silent: 'False adjustments in runs with no warning',
  'silent-first-run': '  apart from those: in a first run with no opening balances',
  'silent-unprovable': '  apart from those: on wrong DZH from a depot that sends no history',
  'let-through': 'False adjustments in runs that warned and were posted anyway',
  'let-through-first-run': '  apart from those: in a first run with no opening balances',
  'after-mending': 'False adjustments in runs that warned, after mending and releasing',
  untold: '  apart from those: on lines where nothing tells which of our records the owner applied',
  twice: 'Lines adjusted twice for one difference',
  'duplicate-number': 'Document numbers or feed ids used twice',
  'parted-by-correction': 'Corrections that parted books that agreed',
  'not-outstanding': 'Records listed as outstanding that the owner had applied',
  'not-outstanding-unshown': "  apart from those: where the owner's history shows none of our records",
  apart: 'Lines still apart after mending and quiet cycles',
  'false-alarm': 'Warnings on clean depots',
  'false-hold': 'Lines not compared on clean depots',
  'false-item': 'Watch items that no side had lost',
  'doubted-item': '  apart from those: with a caution or a warning',
  'item-of-lost-file': '  apart from those: with no warning, after a daily file was lost or cut short',
} as const;

export type FaultKind = keyof typeof FAULTS;

export interface Fault {
  kind: FaultKind;
  /** The depot, the cutoff, the line and what was wrong. */
  summary: string;
  /** The mishaps that bore on it. */
  mishaps: string[];
  /** The whole story, for as long as the service runs. */
  explain(): Promise<string>;
}

export class Counts extends Map<string, number> {
  add(name: string, more = 1) {
    this.set(name, this.of(name) + more);
  }

  of(name: string) {
    return this.get(name) ?? 0;
  }

  get total() {
    return [...this.values()].reduce((total, count) => total + count, 0);
  }
}

/** What was played at any number of depots, and what came of it. */
export class Score {
  readonly faults: Fault[] = [];
  /** Mishaps, by kind. */
  readonly played = new Counts();
  /** Runs that a mishap bore on with no other beside it, and how many of those warned or were refused. */
  readonly alone = new Counts();
  readonly noticedAlone = new Counts();
  /** Runs, adjustments, releases, refusals and so on. */
  readonly events = new Counts();

  add(other: Score) {
    this.faults.push(...other.faults);
    for (const counts of ['played', 'alone', 'noticedAlone', 'events'] as const)
      for (const [name, count] of other[counts]) this[counts].add(name, count);
  }

  of(...kinds: FaultKind[]) {
    return this.faults.filter(({ kind }) => kinds.includes(kind));
  }
}
