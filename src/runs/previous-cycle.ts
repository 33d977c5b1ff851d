import { takesSerial } from '../adjustments/records.ts';
import { sentOn } from '../ledger/sent.ts';
import type { EarlierLine, EarlierRun } from '../proof/opening.ts';
import type { StockLedger } from '../qlr/sent-ledger.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { refusal } from '../records/refusal.ts';
import type { FinishedRun } from './finish.ts';
import { coversAll, pinLoadedBalances } from './openings.ts';
import type { KnownBatch, Pins } from './pins.ts';

/** What a run with no database knows of the past. Plain data, so that it can be handed to another thread. */
export interface LocalPast {
  /** The previous cycle, if it was given. */
  runs: EarlierRun[];
  lines: Map<string, (EarlierLine & { nsn: string })[]>;
  ledgers: Map<string, StockLedger>;
  loaded: Pins | undefined;
}

export function checkPrevious({ activity, cutoff }: Terms, request: { ric: string; cutoff: string }): void {
  if (activity.ric !== request.ric)
    throw refusal('invalid-previous', `The previous cycle is ${activity.ric}'s, and this run is ${request.ric}'s.`);
  if (toIso(cutoff) >= request.cutoff)
    throw refusal(
      'invalid-previous',
      `The previous cycle's cutoff, ${toIso(cutoff)}, is not before ${request.cutoff}.`,
    );
}

function ledgersOf({ terms: { cutoff, postingDate }, listed }: FinishedRun): LocalPast['ledgers'] {
  const entry = {
    entry: 1,
    source: 'run',
    correctionId: null,
    sentAfter: cutoff,
    dueOn: postingDate,
    sentAgainOn: null,
    calledOff: false,
  } as const;
  const sent = listed
    .filter(({ dic }) => takesSerial(dic))
    .map(({ image }, id) => ({ ...entry, id, transaction: sentOn(postingDate, image) }));
  const byStockNumber = groupBy(sent, ({ transaction }) => transaction.nsn);
  return new Map([...byStockNumber].map(([nsn, own]) => [nsn, { sent: own, corrections: [], unapplied: [] }]));
}

/** The past as it would be had `previous` been posted. With none, balances given for the previous cutoff serve. */
export function localPast(
  terms: Terms,
  batches: readonly KnownBatch[],
  previous?: FinishedRun,
): { past: LocalPast; opening: Terms['opening'] } {
  if (!previous) {
    const loaded = pinLoadedBalances(batches, terms, []);
    const opening = loaded && ({ source: 'loaded-balances', cutoff: terms.previousCutoff } as const);
    return { past: { runs: [], lines: new Map(), ledgers: new Map(), loaded }, opening };
  }
  const { cutoff, scope } = previous.terms;
  const runs = [{ id: 0, cutoff, covered: coversAll(scope, previous.warnings) }];
  const lines = previous.lines.map(
    ({ nsn, condition, outcome, ownerQuantity, depotQuantity, carried, rollForward }) => ({
      ...{ nsn, condition, outcome, ownerQuantity, depotQuantity, carried, rollForward },
    }),
  );
  return {
    past: {
      runs,
      lines: groupBy(lines, ({ nsn }) => nsn),
      ledgers: ledgersOf(previous),
      loaded: pinLoadedBalances(batches, terms, runs),
    },
    opening: { source: 'previous-folder', cutoff },
  };
}
