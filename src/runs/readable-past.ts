import type { Ledger, Past } from '../qlr/past.ts';
import { SentLedger, type StockLedger } from '../qlr/sent-ledger.ts';
import type { Terms } from '../qlr/terms.ts';
import { type OpeningSources, Openings } from './openings.ts';

/** A run's past, with the means to read the openings that its lines turn out to need. */
export interface ReadablePast extends Past {
  openings: Openings;
}

export function pastOf(
  terms: Terms,
  ledgers: ReadonlyMap<string, StockLedger> | Ledger,
  sources: OpeningSources,
): ReadablePast {
  const openings = new Openings(terms, sources);
  const ledger = 'consult' in ledgers ? ledgers : new SentLedger(terms, ledgers, sources.runs[0], openings.of);
  return { ledger, openings, openingOf: openings.of };
}
