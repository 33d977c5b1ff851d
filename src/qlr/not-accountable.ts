import { type AdjustmentDic, adjustmentRecords, takeFromPurposes, takesSerial } from '../adjustments/records.ts';
import { pushAll, sum } from '../records/collections.ts';
import { type Item, isValidCondition } from '../records/model.ts';
import { extend, toCents } from '../records/money.ts';
import type { Line, Warning } from '../records/result.ts';
import { inventoryRequest, type RequestCode, zlc } from './corrective-records.ts';
import { isHeldForProof, postedLaterIn, rollLineForward } from './line-proof.ts';
import { type Listed, notice, type OpenLine } from './open-lines.ts';
import type { StockBooks } from './stock-books.ts';
import type { Terms } from './terms.ts';
import type { StockWork } from './work.ts';

const ONLY_COUNTED = {
  underInventory: { code: 'under-inventory', message: 'The item is under inventory, so the error is only counted.' },
  gone: { code: 'not-on-hand', message: 'The assets are no longer on hand, so the error is only counted.' },
  moved: {
    code: 'not-on-hand',
    message: 'Nothing remains on hand in this condition, so there is nothing to drop or freeze.',
  },
  recorded: { code: 'recorded-since', message: 'The assets have been recorded since, so the error is only counted.' },
} as const satisfies Record<string, Warning>;

/** 207302g(2)(d): the conditions in which a deleted item is taken up. */
const DISPOSABLE_CONDITIONS = 'ABCDEFGHJK';

/** 207302e to h: what follows from one stock number's errors at an activity that is not accountable. */
export class CorrectiveActions {
  private readonly terms: Terms;
  private readonly lines: readonly OpenLine[];
  private readonly books: StockBooks;
  private readonly listed: Listed[];

  constructor(
    work: StockWork,
    private readonly item: Item,
    /** `replacing`: the depot still reports the stock number that this one replaces. */
    private readonly state: { underInventory: boolean; replacing: boolean },
  ) {
    this.terms = work.books.terms;
    this.lines = work.lines;
    this.books = work.books;
    this.listed = work.listed;
  }

  /** A stock number's errors are all Type I, all Type II, or neither, so it gets one request at most (h(3)). */
  act(): void {
    const having = (error: string): OpenLine[] => this.lines.filter(({ line }) => line.errors.some((e) => e === error));
    const [typeOne, typeTwo, condition] = [having('I'), having('II'), having('III-condition')];
    if (typeOne.length > 0) this.typeOne(typeOne.map(({ line }) => line));
    else if (typeTwo.length > 0) this.typeTwo(typeTwo.map(({ line }) => line));
    else if (condition.length > 0) this.conditionMismatch(condition.map(({ line }) => line));
  }

  /** g(2)(d): a deleted item's stock is put on record, so that it can be disposed of. */
  takeUpDeleted(held: (open: OpenLine) => boolean): void {
    for (const open of this.lines) {
      const { line, dzh } = open;
      if (!dzh || dzh.quantity === 0 || held(open)) continue;
      if (line.condition === 'H') this.disposeOfConditionH(line);
      else if (this.onHand(line.condition) > 0) this.listed.push(notice(dzh, 'DELETED NSN RECOMMENDED FOR DISPOSAL'));
      else if (DISPOSABLE_CONDITIONS.includes(line.condition))
        this.adjust(line, 'D8B', dzh.quantity ?? 1, 'DELETED NSN');
      else this.listed.push(notice(dzh, 'DELETED NSN WITH INVALID CONDITION CODE'));
    }
  }

  private typeOne(lines: Line[]): void {
    const onHand = this.totalOnHand();
    if (this.state.underInventory || onHand === 0) {
      onlyCount(lines, this.state.underInventory ? ONLY_COUNTED.underInventory : ONLY_COUNTED.gone);
      return;
    }
    const litigation = this.onHand('L') > 0;
    const inventory = this.isControlled() || litigation || this.exceedsLimit(onHand);
    if (inventory) this.request('A', litigation);
    for (const line of lines) {
      const quantity = this.onHand(line.condition);
      if (quantity === 0) {
        line.reason = ONLY_COUNTED.moved;
        continue;
      }
      // Inventories leave condition H out (207402e), so it is dropped whatever its value.
      if (!inventory || line.condition === 'H') this.adjust(line, 'D9B', quantity, 'TYPE I - ASSETS DROPPED');
      else line.freezeCode = 'D';
    }
  }

  private typeTwo(lines: Line[]): void {
    if (this.state.underInventory || this.totalOnHand() > 0) {
      onlyCount(lines, this.state.underInventory ? ONLY_COUNTED.underInventory : ONLY_COUNTED.recorded);
      return;
    }
    const litigation = this.lines.some(({ line, dzh }) => dzh && line.condition === 'L');
    const others = lines.filter((line) => line.condition !== 'H');
    const doubtful = lines.some(
      (line) => line.depotQuantity === null || !isValidCondition(line.condition, this.terms.policy.validConditions),
    );
    const costly = this.exceedsLimit(sum(lines, (line) => line.depotQuantity ?? 0));
    const inventory = this.isControlled() || litigation || (others.length > 0 && (doubtful || costly));
    if (inventory) this.request('B', litigation);
    for (const line of lines) {
      if (line.condition === 'H') this.disposeOfConditionH(line);
      else if (!inventory) this.adjust(line, 'D8B', line.depotQuantity ?? 0, 'TYPE II - ASSETS RECORDED');
    }
  }

  private conditionMismatch(lines: Line[]): void {
    // 207104d: no second inventory of an item that is being inventoried.
    if (this.state.underInventory) onlyCount(lines, ONLY_COUNTED.underInventory);
    else
      this.request(
        'K',
        lines.some((line) => line.condition === 'L'),
      );
  }

  /** f(2)(b): a disposal order needs a balance to act on, so one unit is recorded where there is none. */
  private disposeOfConditionH(line: Line): void {
    if (this.onHand('H') === 0) {
      pushAll(this.listed, adjustmentRecords(this.terms, line, 'D8A', 1, 'CONDITION H RECORDED FOR DISPOSAL'));
    }
    this.listed.push(zlc(this.terms, this.item));
  }

  private request(code: RequestCode, litigation: boolean): void {
    if (this.state.replacing) return;
    const urgent = this.item.backordered || this.isControlled() || litigation;
    this.listed.push(inventoryRequest(this.terms, this.item, urgent ? 'DJA' : 'ZJA', code));
  }

  private adjust(line: Line, dic: AdjustmentDic, quantity: number, remarks: string): void {
    line.outcome = 'adjusted';
    line.adjustment = dic === 'D9B' ? -quantity : quantity;
    delete line.reason;
    const { terms, books } = this;
    if (dic === 'D9B')
      pushAll(this.listed, takeFromPurposes(terms, line, books.onHandByPurpose(line), quantity, remarks));
    else pushAll(this.listed, adjustmentRecords(terms, line, dic, quantity, remarks));
  }

  private isControlled(): boolean {
    return this.item.inventoryCategory === 'E' || this.item.inventoryCategory === 'U';
  }

  private exceedsLimit(quantity: number): boolean {
    return extend(quantity, this.item.standardPriceCents) > toCents(this.terms.policy.inventoryRequestValue);
  }

  private onHand(condition: string): number {
    const open = this.lines.find(({ line }) => line.condition === condition);
    return this.books.onHand(condition, open?.line.ownerQuantity ?? 0);
  }

  private totalOnHand(): number {
    const conditions = [...this.lines.map(({ line }) => line.condition), ...this.books.history.conditionsIn('after')];
    return sum(new Set(conditions), (condition) => this.onHand(condition));
  }
}

function onlyCount(lines: readonly Line[], reason: Warning): void {
  for (const line of lines) line.reason ??= reason;
}

/** A line that is not compared has no error of quantity. */
const itemErrorsOf = ({ errors }: Line): Line['errors'] => errors.filter((error) => error !== 'I' && error !== 'II');

/**
 * Takes a stock number's corrective actions, and takes them all back if a line that they adjust does not roll forward,
 * or if there is a `doubt` about adjusting it: the dollar tests take in the whole stock number, so no action can stand alone.
 */
export function actIfProven(work: StockWork, act: () => void, doubt?: Warning): void {
  const { books, lines, listed } = work;
  const before = lines.map(({ line }) => ({ ...line }));
  const rowsBefore = listed.length;
  const takeBack = (): void => {
    listed.length = rowsBefore;
    for (const [at, open] of lines.entries()) if (!isHeldForProof(open.line)) open.line = { ...(before[at] as Line) };
  };
  const adjusted = (): Line[] =>
    lines.flatMap(({ line }) =>
      listed.slice(rowsBefore).some((row) => takesSerial(row.dic) && row.condition === line.condition) ? line : [],
    );

  act();
  if (doubt && adjusted().length > 0) {
    const conditions = adjusted().map(({ condition }) => condition);
    takeBack();
    for (const { line } of lines)
      if (conditions.includes(line.condition))
        Object.assign(line, { outcome: 'not-compared', reason: doubt, errors: itemErrorsOf(line) });
    return;
  }
  const rolled = new Map(adjusted().map((line) => [line.condition, rollLineForward(books, line)]));
  for (const [condition, sides] of rolled) books.redate(condition, postedLaterIn(sides));
  if ([...rolled.keys()].some((condition) => books.postedLater(condition).length > 0)) {
    // A receipt that was posted after the cutoff changes what is on hand.
    takeBack();
    act();
  }
  // Condition H is recorded for disposal by a D8A of 1, which is no adjustment of its line.
  for (const line of adjusted())
    work.prove(line, {
      rolled: rolled.get(line.condition) ?? {},
      adjustment: line.adjustment || 1,
      unmatched: [],
      isAmbiguous: false,
    });
  const held = lines.filter(({ line }) => isHeldForProof(line));
  if (held.length === 0) return;
  for (const { line } of held) line.errors = itemErrorsOf(line);
  takeBack();
  work.proofs.splice(0, Number.POSITIVE_INFINITY, ...work.proofs.filter(({ line }) => isHeldForProof(line)));
}
