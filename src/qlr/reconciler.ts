import type { Stock } from '../blocks/bucket.ts';
import { TransactionTable } from '../infloat/legs.ts';
import { type Dzh, type Item, isValidCondition } from '../records/model.ts';
import { extend, toCents, toDecimal } from '../records/money.ts';
import { ERROR_KINDS, type Line, type Warning } from '../records/result.ts';
import { reconcileAccountableLine } from './accountable.ts';
import { dzb } from './corrective-records.ts';
import { catalogHold, type Hold, holdOn } from './holds.ts';
import { checkItemData, keyCodeCorrection, rejectUnknown } from './item-checks.ts';
import { classify, type Listed, notice, type OpenLine, openLines, REASONS } from './lines.ts';
import { CorrectiveActions } from './not-accountable.ts';
import type { Plan } from './plan.ts';
import { assignLists, isTested } from './research-lists.ts';
import { type Histories, StockHistory } from './stock-history.ts';

export interface StockResult {
  item: Item | undefined;
  /** None when the stock number is not processed. */
  lines: Line[];
  notProcessed: number;
  /** Its rows of F-024A. */
  listed: Listed[];
  /** Its lines that may be drawn for the sample. */
  candidates: Line[];
}

const NO_HOLDS: readonly Hold[] = [];

/** Reconciles stock numbers one at a time, in the order of chapter 7, 207302. */
export class Reconciler {
  readonly table: TransactionTable;
  private readonly holds: Map<string, Hold[]>;
  private readonly replacements: Set<string>;
  private readonly underInventory: Set<string>;

  constructor(private readonly plan: Plan) {
    this.table = new TransactionTable(plan.policy.transactions);
    this.holds = new Map(Object.entries(plan.holds));
    this.replacements = new Set(plan.replacements);
    this.underInventory = new Set(plan.underInventory);
  }

  reconcile(stock: Stock, histories: Histories): StockResult {
    const { item } = stock;
    const history = new StockHistory(stock.nsn, histories, this.plan, this.table);
    const holds = this.holds.get(stock.nsn) ?? NO_HOLDS;
    const result: StockResult = { item, lines: [], notProcessed: 0, listed: [], candidates: [] };
    const opened = openLines(stock, history.carried(), result.listed);
    const lines = this.toProcess(stock, opened, history, holds, result.listed);
    result.notProcessed = opened.length - lines.length;
    if (lines.length === 0) return result;

    const reported = lines.some(({ dzh }) => dzh);
    if (!reported && this.plan.scope === 'active')
      setAside(lines, (open) => this.holdOn(open, holds) ?? REASONS.silent);
    else if (item) this.checkAndCompare(stock, item, lines, history, holds, result.listed);
    else if (!reported || catalogHold(holds)) setAside(lines, () => catalogHold(holds) ?? REASONS.uncatalogued);
    else {
      rejectUnknown(this.plan, lines, result.listed);
      setAside(lines, () => REASONS.identity);
    }

    for (const { line } of lines) result.lines.push(item ? this.close(line, item) : line);
    if (item && this.plan.activity.accountable && result.lines.some((line) => isTested(line.outcome))) {
      const tested = result.lines.filter((line) => isTested(line.outcome));
      result.candidates = assignLists(tested, item.securityCode, this.plan.policy);
    }
    return result;
  }

  /** 207302c and g(1)(a), and a DDS depot's stock numbers that did not move. */
  private toProcess(
    stock: Stock,
    lines: OpenLine[],
    history: StockHistory,
    holds: readonly Hold[],
    listed: Listed[],
  ): OpenLine[] {
    if (stock.item?.keyCode === 'MM') return [];
    if (stock.dzh.length === 0 && this.plan.scope === 'active') {
      const dzhRejected = holds.some((hold) => hold.stream === 'dzh');
      return lines.length > 0 && (dzhRejected || history.ownerWasActive()) ? lines : [];
    }
    if (stock.item || catalogHold(holds)) return lines;
    return lines.filter(({ dzh }) => {
      if (dzh?.managerOwner === '2') listed.push(notice(dzh, 'MANAGER/OWNER CODE EQUALS 2'));
      return dzh?.managerOwner !== '2';
    });
  }

  private checkAndCompare(
    stock: Stock,
    item: Item,
    lines: OpenLine[],
    history: StockHistory,
    holds: readonly Hold[],
    listed: Listed[],
  ): void {
    const { plan } = this;
    const actions = (): CorrectiveActions =>
      new CorrectiveActions(plan, item, lines, history, listed, {
        underInventory: this.underInventory.has(item.nsn) || stock.balances.some((balance) => balance.underInventory),
        replacing: this.replacements.has(item.nsn),
      });

    const correction = stock.dzh.length > 0 ? keyCodeCorrection(item) : undefined;
    if (correction) {
      for (const { line, dzh } of lines) if (dzh) line.errors.push(correction.error);
      listed.push(dzb(plan, lines.find(({ dzh }) => dzh)?.dzh as Dzh, [correction]));
      setAside(lines, () => REASONS.identity);
      if (correction.code === '8' && !plan.activity.accountable) {
        actions().takeUpDeleted((open) => open.conflicting || this.holdOn(open, holds) !== undefined);
      }
      return;
    }
    if (checkItemData(plan, item, lines, listed)) {
      setAside(lines, () => REASONS.unit);
      return;
    }

    let unequal = false;
    for (const open of lines) unequal = this.compare(open, lines, history, holds, listed) || unequal;
    // The dollar tests take in the whole stock number, so none can be made while a part of it is in doubt.
    if (unequal && !plan.activity.accountable && !lines.some(isInDoubt)) actions().act();
  }

  /** Returns whether the line has a difference to act on. */
  private compare(
    open: OpenLine,
    lines: OpenLine[],
    history: StockHistory,
    holds: readonly Hold[],
    listed: Listed[],
  ): boolean {
    const { line } = open;
    const { accountable } = this.plan.activity;
    const invalid = accountable && !isValidCondition(line.condition);
    if (line.depotQuantity === line.ownerQuantity && !open.conflicting && !invalid) {
      line.outcome = 'balanced';
      return false;
    }
    const doubt = this.doubtAbout(open, holds);
    if (doubt) {
      line.reason = doubt;
      return false;
    }
    if (line.depotQuantity === null) {
      line.reason = REASONS.unreadable;
      const error = invalid ? 'III-condition' : classify(open, lines);
      if (error !== 'IV') line.errors.push(error);
    } else if (accountable) {
      reconcileAccountableLine(this.plan, history, open, lines, listed);
    } else {
      line.outcome = 'discrepant';
      line.errors.push(classify(open, lines));
    }
    return true;
  }

  /** Doubt never writes off stock. */
  private doubtAbout(open: OpenLine, holds: readonly Hold[]): Warning | undefined {
    if (open.conflicting) return REASONS.conflicting;
    const hold = this.holdOn(open, holds);
    if (hold) return hold;
    if (!open.dzh && this.plan.incomplete) return REASONS.incomplete;
    return this.plan.activity.accountable && this.replacements.has(open.line.nsn) ? REASONS.replaced : undefined;
  }

  private holdOn({ line, dzh }: OpenLine, holds: readonly Hold[]): Warning | undefined {
    return holdOn(
      { condition: line.condition, hasDzh: dzh !== undefined, hasOwnerBalance: line.ownerQuantity > 0 },
      holds,
    );
  }

  private close(line: Line, item: Item): Line {
    if (line.outcome === 'balanced' && line.errors.length === 0) return line;
    line.name = item.name;
    line.errors.sort((a, b) => ERROR_KINDS.indexOf(a) - ERROR_KINDS.indexOf(b));
    if (this.plan.activity.accountable) {
      line.value = toDecimal(extend(Math.abs(line.adjustment), item.acquisitionCostCents));
    } else if (line.outcome !== 'not-compared') {
      const difference = line.adjustment || (line.depotQuantity ?? 0) - line.ownerQuantity;
      const value = extend(Math.abs(difference), item.standardPriceCents);
      line.value = toDecimal(value);
      if (line.errors.includes('IV') && value > toCents(this.plan.policy.discrepancyValue)) line.reports = ['F-024B'];
    }
    return line;
  }
}

function setAside(lines: readonly OpenLine[], reasonFor: (open: OpenLine) => Warning): void {
  for (const open of lines) open.line.reason = reasonFor(open);
}

function isInDoubt({ line }: OpenLine): boolean {
  return line.reason !== undefined && line.reason !== REASONS.unreadable;
}
