import { type Stock, stocksIn } from '../chunks/bucket.ts';
import { bucketOf } from '../chunks/hash.ts';
import {
  type EarlierLine,
  type EarlierRun,
  type EarlierStock,
  type Opening,
  openingOf,
  settlesAll,
} from '../proof/opening.ts';
import { Schedule } from '../qlr/calendar.ts';
import { openLines } from '../qlr/open-lines.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import type { Warning } from '../records/result.ts';
import { type KnownBatch, type Pins, pinBatches } from './pins.ts';
import type { Source } from './source.ts';

/** Where a run's opening balances can be read. */
export interface OpeningSources {
  /** The activity's posted runs, latest first. */
  runs: readonly EarlierRun[];
  linesIn(run: EarlierRun, nsns: readonly string[]): Promise<readonly (EarlierLine & { nsn: string })[]>;
  /** The balances that were loaded for the previous cutoff, and which sides sent any. */
  loaded?: { source: Source; owner: boolean; depot: boolean } | undefined;
}

/** Whether a stock number with no line in a run had no balance. A warning about its DZH says that some may be missing. */
export const coversAll = (scope: Terms['scope'], warnings: readonly Warning[]): boolean =>
  scope === 'full' && !warnings.some(({ code }) => code.startsWith('dzh-'));

/** A DDS depot reports in full once a year, so its last DZH is never further back than this many runs. */
const MOST_RUNS = 24;

/** The runs inside the look-back, and beyond it back to one that covered every stock number. */
export function worthReading(earlier: readonly EarlierRun[], { lookbackStart }: Terms): EarlierRun[] {
  const covering = earlier.findIndex(({ covered }) => covered);
  const isNeeded = (run: EarlierRun, at: number): boolean =>
    run.cutoff >= lookbackStart || (at < MOST_RUNS && (covering < 0 || at <= covering));
  return earlier.filter(isNeeded);
}

/** The balances loaded for the previous cutoff, where the `recent` runs may leave a stock number without an opening. */
export function pinLoadedBalances(
  batches: readonly KnownBatch[],
  terms: Terms,
  recent: readonly EarlierRun[],
): Pins | undefined {
  if (recent.some(({ covered }) => covered)) return undefined;
  const extent = { ric: terms.activity.ric, cutoff: terms.previousCutoff, lookbackStart: terms.lookbackStart };
  const { dzh, 'owner-balances': balances } = pinBatches(batches, extent);
  // A run at that cutoff has a line for each DZH already.
  const unread = recent[0]?.cutoff === terms.previousCutoff ? [] : dzh;
  return balances.length + unread.length > 0
    ? { ...pinBatches([], extent), dzh: unread, 'owner-balances': balances }
    : undefined;
}

export const loadedBalances = (pins: Pins, source: Source): OpeningSources['loaded'] => ({
  source,
  owner: pins['owner-balances'].length > 0,
  depot: pins.dzh.length > 0,
});

/** Thrown on asking for an opening that has not been read. One is made, since making an error takes a while. */
const NOT_READ = new Error('An opening was asked for outside Openings.forEach');

/**
 * Few lines need an opening, and which they are shows only halfway through their reconciliation. So work that asks
 * for one is broken off, and done again once the openings of all such stock numbers have been read together.
 */
export class Openings {
  private known = new Map<string, { earlier: EarlierStock[]; loaded?: Stock | undefined }>();

  constructor(
    private readonly terms: Terms,
    private readonly sources: OpeningSources,
  ) {}

  readonly of = (nsn: string, condition: string): Opening => {
    if (this.sources.runs.length === 0 && !this.sources.loaded) return {};
    const known = this.known.get(nsn);
    if (!known) throw NOT_READ;
    return openingOf(condition, known.earlier, this.terms, () => this.loadedOn(known.loaded, condition));
  };

  /** Does `work` for each task. It may be started twice, so it must change nothing before its last call of `of`. */
  async forEach<Task extends { nsn: string }>(tasks: Iterable<Task>, work: (task: Task) => void): Promise<void> {
    const again: Task[] = [];
    for (const task of tasks) {
      try {
        work(task);
      } catch (error) {
        if (error !== NOT_READ) throw error;
        again.push(task);
      }
    }
    if (again.length === 0) return;
    await this.read(again.map(({ nsn }) => nsn));
    for (const task of again) work(task);
  }

  /** Reads these stock numbers' openings, in place of those read before. */
  async read(nsns: string[]): Promise<void> {
    const { runs, linesIn, loaded } = this.sources;
    this.known = new Map(nsns.map((nsn) => [nsn, { earlier: [] }]));
    let unsettled = nsns;
    for (const run of runs) {
      if (unsettled.length === 0) break;
      const found = groupBy(await linesIn(run, unsettled), (line) => line.nsn);
      unsettled = unsettled.filter((nsn) => {
        const stock = { run, lines: found.get(nsn) ?? [] };
        this.known.get(nsn)?.earlier.push(stock);
        return !settlesAll(stock);
      });
    }
    if (!loaded) return;

    const isRecent = ({ run, lines }: EarlierStock): boolean =>
      run.cutoff >= this.terms.lookbackStart && (run.covered || lines.length > 0);
    const unseen = groupBy(
      [...this.known].filter(([, { earlier }]) => !earlier.some(isRecent)),
      ([nsn]) => bucketOf(nsn),
    );
    if (unseen.size === 0) return;
    const first = Math.min(...unseen.keys());
    const buckets = await loaded.source.read(['owner-balances', 'dzh'], first, Math.max(...unseen.keys()) + 1);
    for (const [at, bucket] of buckets.entries())
      for (const [nsn, known] of unseen.get(first + at) ?? []) [known.loaded] = stocksIn(bucket, nsn);
  }

  private loadedOn(stock: Stock | undefined, condition: string): Opening {
    const { terms, sources } = this;
    const day = terms.previousCutoff;
    const open = stock && openLines(stock, terms, []).find(({ line }) => line.condition === condition);
    const wasReported = Boolean(stock?.dzh.length) || new Schedule(terms.activity, terms.policy).scope(day) === 'full';
    const depot = open?.conflicting || !wasReported ? null : open ? open.line.depotQuantity : 0;
    return {
      owner: sources.loaded?.owner ? { day, quantity: open?.line.ownerQuantity ?? 0 } : undefined,
      depot: sources.loaded?.depot && depot !== null ? { day, quantity: depot } : undefined,
    };
  }
}
