import type { Stock } from '../chunks/bucket.ts';
import { TransactionTable } from '../infloat/legs.ts';
import { sum } from '../records/collections.ts';
import { type Item, isValidCondition } from '../records/model.ts';
import { extend, toCents, toDecimal } from '../records/money.ts';
import { ERROR_KINDS, type Line, type Warning } from '../records/result.ts';
import { reconcileAccountableLine } from './accountable.ts';
import { dzb } from './corrective-records.ts';
import { doubtAboutHistory, isInOtherUnit } from './doubts.ts';
import { catalogHold, Holds, holdOn } from './holds.ts';
import { checkItemData, keyCodeCorrection, rejectUnknown } from './item-checks.ts';
import { isHeldForProof, Prover } from './line-proof.ts';
import { actIfProven, CorrectiveActions } from './not-accountable.ts';
import { classify, notice, type OpenLine, openLines } from './open-lines.ts';
import type { Past } from './past.ts';
import type { Plan } from './plan.ts';
import { REASONS } from './reasons.ts';
import { assignLists, isTested, markHeldForResearch } from './research-lists.ts';
import { StockBooks } from './stock-books.ts';
import type { StockHistory } from './stock-history.ts';
import type { StockResult } from './stock-result.ts';
import { predatesProof } from './terms.ts';
import { StockWork } from './work.ts';

/**
 * Reconciles stock numbers one at a time, in the order of chapter 7, 207302: open a line for each condition, leave out
 * what is not processed, check the item's data, compare quantities, act on the differences, and list them for research.
 */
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
    work.lines = this.linesToProcess(work, opened);
    if (work.lines.length > 0) this.process(work);

    const lines = work.lines.map(({ line }) => (item ? this.putValueOn(line, item) : line));
    const notProcessed = opened.length - lines.length;
    const candidates = item && plan.activity.accountable ? this.listForResearch(lines, item) : [];
    return {
      item,
      lines,
      notProcessed,
      duplicateDzh: sum(opened, (open) => open.duplicates),
      listed: work.listed,
      candidates,
      proofs: work.proofs,
      unapplied: books.unapplied,
    };
  }

  /**
   * 207302c and g(1)(a). Left out are key code MM, a DDS depot's stock numbers that did not move, and uncatalogued stock
   * that the depot says is another manager's.
   */
  private linesToProcess({ stock, books, holds, listed }: StockWork, lines: OpenLine[]): OpenLine[] {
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

  /** 207302g(1): only a stock number that the catalog knows, and that the depot should have reported, goes further. */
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

  /** 207302g(2) to (8) check the item's data. If that leaves the lines comparable, d compares their quantities. */
  private checkAndCompare(work: StockWork, item: Item): void {
    const { plan } = this;
    const { lines, listed } = work;
    const firstDzh = lines.find(({ dzh }) => dzh)?.dzh;
    const correction = firstDzh && keyCodeCorrection(item);
    if (correction) {
      for (const { line, dzh } of lines) if (dzh) line.errors.push(correction.error);
      listed.push(dzb(plan, firstDzh, [correction]));
      setAside(lines, () => REASONS.identity);
      // DZB correction code 8 is a deleted stock number.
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
    for (const open of lines) unequal = this.compareLine(work, item, open) || unequal;
    // The dollar tests take in the whole stock number, so none can be made while a part of it is in doubt.
    if (unequal && !plan.activity.accountable && !lines.some(isInDoubt))
      this.act(work, item, (actions) => actions.act());
  }

  /** 207302e to h: takes corrective actions at an activity that is not accountable. */
  private act(work: StockWork, item: Item, take: (actions: CorrectiveActions) => void): void {
    const underInventory = this.underInventory.has(item.nsn) || work.stock.balances.some((b) => b.underInventory);
    const actions = new CorrectiveActions(work, item, { underInventory, replacing: this.replacing.has(item.nsn) });
    const isRenumbered = this.replacements.has(item.nsn) && !predatesProof(this.plan);
    actIfProven(work, () => take(actions), isRenumbered ? REASONS.renumbered : undefined);
  }

  /** Returns whether the line has a difference to act on. */
  private compareLine(work: StockWork, item: Item, open: OpenLine): boolean {
    const { line } = open;
    const { accountable } = this.plan.activity;
    const invalid = accountable && !isValidCondition(line.condition, this.plan.policy.validConditions);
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

  /** Why an unequal line must be left uncompared, if there is a reason. Doubt never writes off stock. */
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

  /** Gives a line that will be reported its item's name and its value in dollars. */
  private putValueOn(line: Line, item: Item): Line {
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

  /** E-024P 1b: puts lines on F-024D, F and G. Returns those that may be drawn for the sample. */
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
