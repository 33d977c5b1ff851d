import type { Stock } from '../chunks/bucket.ts';
import { TransactionTable } from '../infloat/legs.ts';
import type { Unapplied } from '../ledger/sent.ts';
import { type Item, isValidCondition } from '../records/model.ts';
import { extend, toCents, toDecimal } from '../records/money.ts';
import { ERROR_KINDS, type Line, type Warning } from '../records/result.ts';
import { reconcileAccountableLine } from './accountable.ts';
import { dzb } from './corrective-records.ts';
import { doubtAboutHistory, isInOtherUnit } from './doubts.ts';
import { catalogHold, Holds, holdOn } from './holds.ts';
import { checkItemData, keyCodeCorrection, rejectUnknown } from './item-checks.ts';
import { isHeldForProof, type LineProof, Prover } from './line-proof.ts';
import { actIfProven, CorrectiveActions } from './not-accountable.ts';
import { classify, type Listed, notice, type OpenLine, openLines, REASONS } from './open-lines.ts';
import type { Past } from './past.ts';
import type { Plan } from './plan.ts';
import { assignLists, isTested, markHeldForResearch } from './research-lists.ts';
import { StockBooks } from './stock-books.ts';
import type { StockHistory } from './stock-history.ts';
import { predatesProof } from './terms.ts';
import { StockWork } from './work.ts';

export interface StockResult {
  item: Item | undefined;
  /** None when the stock number is not processed. */
  lines: Line[];
  notProcessed: number;
  /** Its rows of F-024A. */
  listed: Listed[];
  /** Its lines that may be drawn for the sample. */
  candidates: Line[];
  proofs: LineProof[];
  unapplied: Unapplied[];
}

/** Reconciles stock numbers one at a time, in the order of chapter 7, 207302. */
export class Reconciler {
  readonly table: TransactionTable;
  private readonly holds: Holds;
  private readonly prover: Prover;
  private readonly replacements: Set<string>;
  private readonly replacing: Set<string>;
  private readonly underInventory: Set<string>;

  constructor(
    private readonly plan: Plan,
    private readonly past: Past,
  ) {
    this.table = new TransactionTable(plan.policy.transactions);
    this.holds = new Holds(plan);
    this.prover = new Prover(plan);
    this.replacements = new Set(plan.replacements);
    this.replacing = new Set(plan.replacing ?? plan.replacements);
    this.underInventory = new Set(plan.underInventory);
  }

  reconcile(stock: Stock, history: StockHistory): StockResult {
    const { plan } = this;
    const { item } = stock;
    const books = new StockBooks(plan, history, this.past, stock.balances);
    const work = new StockWork(stock, books, this.holds.of(stock.nsn), this.prover);
    const opened = openLines(stock, plan, work.listed, books);
    work.lines = this.toProcess(work, opened);
    if (work.lines.length > 0) this.process(work);

    const lines = work.lines.map(({ line }) => (item ? this.close(line, item) : line));
    const notProcessed = opened.length - lines.length;
    const candidates = item && plan.activity.accountable ? this.listForResearch(lines, item) : [];
    return {
      item,
      lines,
      notProcessed,
      listed: work.listed,
      candidates,
      proofs: work.proofs,
      unapplied: books.unapplied,
    };
  }

  /** 207302c and g(1)(a), and a DDS depot's stock numbers that did not move. */
  private toProcess({ stock, books, holds, listed }: StockWork, lines: OpenLine[]): OpenLine[] {
    if (stock.item?.keyCode === 'MM') return [];
    if (stock.dzh.length === 0 && this.plan.scope === 'active') {
      const dzhRejected = holds.some((hold) => hold.stream === 'dzh');
      return lines.length > 0 && (dzhRejected || books.ownerWasActive()) ? lines : [];
    }
    if (stock.item || catalogHold(holds)) return lines;
    return lines.filter(({ dzh }) => {
      if (dzh?.managerOwner === '2') listed.push(notice(dzh, 'MANAGER/OWNER CODE EQUALS 2'));
      return dzh?.managerOwner !== '2';
    });
  }

  private process(work: StockWork): void {
    const { stock, lines, holds } = work;
    const reported = lines.some(({ dzh }) => dzh);
    if (!reported && this.plan.scope === 'active')
      setAside(lines, (open) => heldByReject(work, open) ?? REASONS.silent);
    else if (stock.item) this.checkAndCompare(work, stock.item);
    else if (!reported || catalogHold(holds)) setAside(lines, () => catalogHold(holds) ?? REASONS.uncatalogued);
    else {
      rejectUnknown(this.plan, lines, work.listed);
      setAside(lines, () => REASONS.identity);
    }
  }

  private checkAndCompare(work: StockWork, item: Item): void {
    const { plan } = this;
    const { lines, listed } = work;
    const firstDzh = lines.find(({ dzh }) => dzh)?.dzh;
    const correction = firstDzh && keyCodeCorrection(item);
    if (correction) {
      for (const { line, dzh } of lines) if (dzh) line.errors.push(correction.error);
      listed.push(dzb(plan, firstDzh, [correction]));
      setAside(lines, () => REASONS.identity);
      if (correction.code === '8' && !plan.activity.accountable) {
        const isHeld = (open: OpenLine): boolean => open.conflicting || heldByReject(work, open) !== undefined;
        this.act(work, item, (actions) => actions.takeUpDeleted(isHeld));
      }
      return;
    }
    if (checkItemData(plan, item, lines, listed)) {
      setAside(lines, () => REASONS.unit);
      return;
    }

    let unequal = false;
    for (const open of lines) unequal = this.compare(work, item, open) || unequal;
    // The dollar tests take in the whole stock number, so none can be made while a part of it is in doubt.
    if (unequal && !plan.activity.accountable && !lines.some(isInDoubt))
      this.act(work, item, (actions) => actions.act());
  }

  /** At an activity that is not accountable. */
  private act(work: StockWork, item: Item, take: (actions: CorrectiveActions) => void): void {
    const underInventory = this.underInventory.has(item.nsn) || work.stock.balances.some((b) => b.underInventory);
    const actions = new CorrectiveActions(work, item, { underInventory, replacing: this.replacing.has(item.nsn) });
    const isRenumbered = this.replacements.has(item.nsn) && !predatesProof(this.plan);
    actIfProven(work, () => take(actions), isRenumbered ? REASONS.renumbered : undefined);
  }

  /** Returns whether the line has a difference to act on. */
  private compare(work: StockWork, item: Item, open: OpenLine): boolean {
    const { line } = open;
    const { accountable } = this.plan.activity;
    const invalid = accountable && !isValidCondition(line.condition);
    const inOtherUnit = isInOtherUnit(work, item, line.condition);
    if (line.depotQuantity === line.ownerQuantity && !open.conflicting && !invalid && !inOtherUnit) {
      line.outcome = 'balanced';
      return false;
    }
    const doubt = inOtherUnit ? REASONS.otherUnit : this.doubtAbout(work, item, open);
    if (doubt) {
      line.reason = doubt;
      return false;
    }
    if (line.depotQuantity === null) {
      line.reason = REASONS.unreadable;
      const error = invalid ? 'III-condition' : classify(open, work.lines);
      if (error !== 'IV') line.errors.push(error);
    } else if (accountable) {
      reconcileAccountableLine(work, open);
    } else {
      line.outcome = 'discrepant';
      line.errors.push(classify(open, work.lines));
    }
    return true;
  }

  /** Doubt never writes off stock. */
  private doubtAbout(work: StockWork, item: Item, open: OpenLine): Warning | undefined {
    const { plan } = this;
    if (open.conflicting) return REASONS.conflicting;
    const hold = heldByReject(work, open);
    if (hold) return hold;
    if (!open.dzh && plan.incomplete) return REASONS.incomplete;
    if (plan.activity.accountable && this.replacements.has(item.nsn))
      return this.replacing.has(item.nsn) ? REASONS.replaced : REASONS.renumbered;
    return doubtAboutHistory(work.books, item, open.line.condition);
  }

  private close(line: Line, item: Item): Line {
    if (line.outcome === 'balanced' && line.errors.length === 0) return line;
    line.name = item.name;
    line.errors.sort((a, b) => ERROR_KINDS.indexOf(a) - ERROR_KINDS.indexOf(b));
    const adjustment = isHeldForProof(line) ? (line.rollForward?.difference ?? 0) : line.adjustment;
    if (this.plan.activity.accountable) {
      line.value = toDecimal(extend(Math.abs(adjustment), item.acquisitionCostCents));
    } else if (line.outcome !== 'not-compared' || adjustment !== 0) {
      const difference = adjustment || (line.depotQuantity ?? 0) - line.ownerQuantity;
      const value = extend(Math.abs(difference), item.standardPriceCents);
      line.value = toDecimal(value);
      if (line.errors.includes('IV') && value > toCents(this.plan.policy.discrepancyValue)) line.reports = ['F-024B'];
    }
    return line;
  }

  /** Returns the lines that may be drawn for the sample. */
  private listForResearch(lines: Line[], { securityCode }: Item): Line[] {
    const { policy } = this.plan;
    for (const line of lines) if (isHeldForProof(line)) markHeldForResearch(line, securityCode, policy);
    if (!lines.some(({ outcome }) => isTested(outcome))) return [];
    return assignLists(
      lines.filter(({ outcome }) => isTested(outcome)),
      securityCode,
      policy,
    );
  }
}

function heldByReject({ holds }: StockWork, { line, dzh }: OpenLine): Warning | undefined {
  if (holds.length === 0) return undefined;
  return holdOn(
    { condition: line.condition, hasDzh: dzh !== undefined, hasOwnerBalance: line.ownerQuantity > 0 },
    holds,
  );
}

function setAside(lines: readonly OpenLine[], reasonFor: (open: OpenLine) => Warning): void {
  for (const open of lines) open.line.reason = reasonFor(open);
}

function isInDoubt({ line }: OpenLine): boolean {
  return line.reason !== undefined && line.reason !== REASONS.unreadable;
}
