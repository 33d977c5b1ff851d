import type { Leg, TransactionTable } from '../infloat/legs.ts';
import { isOutstanding, type OwnerEvidence, postedOn, type Verdict, wereApplied } from '../ledger/applied.ts';
import { isAdjustment, type SentLeg, type SentRecord, type Unapplied } from '../ledger/sent.ts';
import { findShown } from '../ledger/shown.ts';
import type { EarlierRun } from '../proof/opening.ts';
import { unaccountedAmounts } from '../proof/roll-forward.ts';
import { sum } from '../records/collections.ts';
import { LAST_DAY } from '../records/dates.ts';
import type { LedgerCorrection } from '../research/awaited.ts';
import { carryCorrections, reversedByHand } from './carrying.ts';
import { findMended, isStillInFlight } from './mended.ts';
import { type Ledger, type LineLedger, NOTHING_SENT, type Past, type SentBalances } from './past.ts';
import { sideBooksOf } from './side-books.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

/** The ledger of one stock number, in the order of sending. */
export interface StockLedger {
  sent: SentRecord[];
  corrections: LedgerCorrection[];
  /** What earlier runs found unapplied at their cutoffs. */
  unapplied: (Unapplied & { runId: number })[];
}

/** The legs of sent records on one line, each with its copy in the owner's history. */
export function sentLegsOf(
  terms: Terms,
  history: StockHistory,
  sent: readonly SentRecord[],
  condition: string,
): SentLeg[] {
  const legs = sent.flatMap((record) => legsOn(history.table, record, condition).map((leg) => ({ record, leg })));
  const held = legs.every(({ record }) => isAdjustment(record))
    ? history.gainsAndLosses(condition, LAST_DAY)
    : history.everyLeg(condition);
  return findShown(legs, held, terms.policy.infloatDays);
}

const legsOn = (table: TransactionTable, { transaction }: SentRecord, condition: string): Leg[] =>
  table.legsOf([transaction]).filter((leg) => leg.condition === condition);

const NONE: readonly string[] = [];

/** Decides from evidence what of all that was sent is in the owner's balances at this cutoff. */
export class SentLedger implements Ledger {
  constructor(
    private readonly terms: Terms,
    private readonly byStockNumber: ReadonlyMap<string, StockLedger>,
    private readonly lastRun: EarlierRun | undefined,
    private readonly openingOf: Past['openingOf'],
  ) {}

  waiting(): string[] {
    return [...this.byStockNumber].flatMap(([nsn, ledger]) => (this.hasWaiting(ledger) ? nsn : []));
  }

  conditionsOf({ nsn }: StockHistory): readonly string[] {
    const ledger = this.byStockNumber.get(nsn);
    if (!ledger) return NONE;
    const conditions = new Set<string>();
    for (const { transaction } of ledger.sent) {
      conditions.add(transaction.condition);
      if (transaction.newCondition) conditions.add(transaction.newCondition);
    }
    for (const { condition } of ledger.corrections) conditions.add(condition);
    return [...conditions];
  }

  consult(history: StockHistory, line: SentBalances, whole: boolean): LineLedger {
    const { terms } = this;
    const { condition } = line;
    const ledger = this.byStockNumber.get(history.nsn);
    if (!ledger || (!whole && line.owner === line.depot && !this.hasWaiting(ledger))) return NOTHING_SENT;

    const sent = sentLegsOf(terms, history, ledger.sent, condition).filter(
      ({ record, shown }) => shown || !record.calledOff,
    );
    const evidence = this.evidenceOn(history, line, ledger, sent);
    const verdicts = wereApplied(sent, terms.cutoff, evidence);
    const pending = verdicts.filter(({ applied }) => !applied);
    const made = ledger.corrections.filter((correction) => correction.condition === condition);
    const bearing = verdicts.filter((verdict) => !isStillInFlight(terms, verdict));
    const { carried, awaited, setAside, corrections } = carryCorrections(terms, history, condition, made, bearing);
    const mended = findMended(terms, history, verdicts);
    const legs = [...carried.map(({ leg }) => leg), ...awaited];
    const byHand = reversedByHand(
      terms,
      history,
      { ...line, owner: line.owner + sum(legs, ({ effect }) => effect) },
      sent,
      { setAside, mended },
    );
    const voided = sent.flatMap(({ record }) => (record.source === 'void' ? record.transaction.documentNumber : []));
    return {
      carried: [...legs, ...byHand],
      carriedInHistory: [
        ...carried.flatMap(({ shown }) => (shown && shown.day > terms.cutoff ? shown : [])),
        ...byHand,
      ],
      setAside,
      mended,
      corrections,
      adjustments: sent.flatMap(({ record }) => (record.source === 'run' ? record.transaction : [])),
      voided,
      notShown: () => {
        const isNew = (verdict: Verdict): boolean =>
          verdict.applied && postedOn(verdict) === undefined && evidence.atOpening(verdict.record) !== 'applied';
        return sum(verdicts.filter(isNew), ({ leg }) => leg.effect) - this.misdated(history, condition, sent);
      },
      unapplied: pending.map((verdict) => ({
        recordId: verdict.record.id,
        nsn: history.nsn,
        condition,
        outstanding: isOutstanding(verdict, terms.cutoff, this.lastRun?.cutoff ?? 0, ledger.sent),
      })),
    };
  }

  private hasWaiting(ledger: StockLedger): boolean {
    return ledger.sent.some((record) => !this.wasInBalance(ledger, record, this.lastRun));
  }

  /** Whether a record was in the owner's balance at an earlier run's cutoff, as that run found. */
  private wasInBalance(
    ledger: StockLedger,
    record: SentRecord,
    run: EarlierRun | undefined,
    condition?: string,
  ): boolean {
    if (run?.sentThrough === undefined) {
      const cutoff = run?.cutoff ?? this.terms.previousCutoff;
      return record.sentAfter < cutoff && record.transaction.day <= cutoff;
    }
    const isIt = (row: StockLedger['unapplied'][number]): boolean =>
      row.runId === run.id && row.recordId === record.id && row.condition === (condition ?? row.condition);
    return record.entry <= run.sentThrough && !ledger.unapplied.some(isIt);
  }

  private evidenceOn(
    history: StockHistory,
    line: SentBalances,
    ledger: StockLedger,
    sent: readonly SentLeg[],
  ): OwnerEvidence {
    const { condition } = line;
    const opening = (): ReturnType<Past['openingOf']> => this.openingOf(history.nsn, condition);
    return {
      atOpening: (record) => {
        if (this.wasInBalance(ledger, record, opening().run ?? this.lastRun, condition)) return 'applied';
        const last = ledger.unapplied.find((row) => row.runId === this.lastRun?.id && row.recordId === record.id);
        return last?.outstanding ? 'outstanding' : 'unapplied';
      },
      unaccounted: () => {
        const books = sideBooksOf(this.terms, history, condition, 'owner', opening(), line.owner);
        const misdated = this.misdated(history, condition, sent);
        return books ? unaccountedAmounts(books).map((amount) => amount + misdated) : [];
      },
    };
  }

  /** The effect of the copies that the history dates since the opening, but on a day before they were sent. */
  private misdated(history: StockHistory, condition: string, sent: readonly SentLeg[]): number {
    const since = this.openingOf(history.nsn, condition).owner?.day ?? LAST_DAY;
    const copies = sent.flatMap((each) => (each.shown && postedOn(each) === undefined ? each.shown : []));
    return sum(copies, (copy) => (copy.day > since && copy.day <= this.terms.cutoff ? copy.effect : 0));
  }
}
