import { ACCOUNTING, type OnHand } from '../adjustments/records.ts';
import { isReceipt, isUndatedReceipt, type Leg, ownDayOf } from '../infloat/legs.ts';
import { isOtherUnit } from '../qlr/doubts.ts';
import { proofPolicyOf, rollLineForward } from '../qlr/line-proof.ts';
import type { StockBooks } from '../qlr/stock-books.ts';
import { subsetsAddingTo, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Item, OwnerBalance } from '../records/model.ts';
import type { CountDoubt, InventoryWarning } from './doubts.ts';
import type { CutoffWorking } from './model.ts';

/** The owner's books of one stock number. Their `terms.cutoff` is the day of the balances, and not the inventory's cutoff. */
export interface OwnerBooks {
  books: StockBooks;
  balances: readonly OwnerBalance[];
}

/** The conditions in which the owner may have had stock at a cutoff. */
export function conditionsHeld({ books, balances }: OwnerBooks): string[] {
  const loaded = balances.map(({ condition }) => condition);
  return [...new Set([...loaded, ...books.conditionsSent, ...books.history.conditionsIn('after')])];
}

/**
 * 207402e, 207103k and l: the owner's balance on one line at an inventory's cutoff. With 100 loaded for the 4th, an issue
 * of 30 on the 10th, and a receipt of 20 that was off-loaded on the 14th and posted on the 17th, it is 90 on the 15th.
 */
export class CutoffBalance {
  readonly working: CutoffWorking;
  private readonly books: StockBooks;
  private readonly rows: OwnerBalance[];
  /** The owner's transactions since the day of the balances, but for its copies of what qlr sent. */
  private readonly since: Leg[];

  constructor(
    { books, balances }: OwnerBooks,
    readonly condition: string,
    private readonly cutoff: Day,
  ) {
    this.books = books;
    this.rows = balances.filter((row) => row.condition === condition && row.purpose !== 'L' && row.quantity > 0);
    const balance = sum(this.rows, ({ quantity }) => quantity);
    // What was sent counts whatever its date, or the same difference would be adjusted twice.
    const { carried, carriedInHistory } = books.consultLedger({ condition, owner: balance, depot: null }, true);
    this.since = withoutCopies(books.history.legs('after', condition), carriedInHistory);
    const inCount = this.since.filter(({ transaction }) => ownDayOf(transaction) <= cutoff);
    this.working = {
      balance,
      carried: sum(carried, effectOf),
      history: sum(inCount, (leg) => (leg.day <= cutoff ? leg.effect : 0)),
      later: sum(inCount, (leg) => (leg.day > cutoff ? leg.effect : 0)),
    };
  }

  get quantity(): number {
    const { balance, carried, history, later } = this.working;
    return Math.max(0, balance + carried + history + later);
  }

  /** The purpose with the largest balance, which a gain is posted to. */
  get purpose(): string {
    return this.rows.reduce((a, b) => (b.quantity > a.quantity ? b : a), { purpose: 'A', quantity: 0 }).purpose;
  }

  /** What the owner has now, in all and by purpose. */
  onHand(): { quantity: number; byPurpose: OnHand } {
    const { books, condition, purpose, working } = this;
    const ownerQuantity = working.balance + working.carried;
    return {
      quantity: books.onHand(condition, ownerQuantity),
      byPurpose: books.onHandByPurpose({ condition, purpose, ownerQuantity }),
    };
  }

  /** What keeps these quantities from being added up at all. */
  doubts(item: Item): CountDoubt[] {
    const { books, condition, rows, since } = this;
    const moves = [...since, ...books.ledgerOf(condition).carried].filter(({ effect }) => effect !== 0);
    const inOtherUnit =
      rows.some(({ unit }) => unit !== '' && unit !== item.unit) ||
      moves.some((leg) => isOtherUnit(leg.transaction, item));
    if (inOtherUnit) return ['other-unit'];
    return since.length > 1 && books.history.hasConflict('after', condition) ? ['conflicting-history'] : [];
  }

  /** Looks for another cause of a difference from the count than stock that was lost or found. It may move the balance. */
  test(counted: number, warn: (warning: InventoryWarning) => void): CountDoubt[] {
    const { books, condition, working, cutoff } = this;
    const { owner: rolled } = rollLineForward(books, {
      condition,
      ownerQuantity: working.balance,
      depotQuantity: null,
    });
    books.redate(condition, rolled?.postedLater ?? []);
    working.history += sum(rolled?.postedLater ?? [], effectOf);

    const shifts = [...(rolled ? [] : this.undatedReceipts()), ...this.lateReceipts()];
    const difference = counted - this.quantity;
    if (difference === 0) return [];
    if (shifts.length > 0 && subsetsAddingTo(shifts, (shift) => shift, difference).length > 0) {
      working.later += difference;
      warn('receipt-redated');
      if (counted === this.quantity) return [];
    }
    if (shifts.length > 0) warn('receipt-in-doubt');

    const doubts: CountDoubt[] = [];
    if (rolled?.figures.break && proofPolicyOf(books.terms) === 'hold') doubts.push('does-not-roll-forward');
    else if (rolled?.figures.break) warn('does-not-roll-forward');
    const adjusts = ({ transaction: t }: Leg): boolean =>
      t.dic === ACCOUNTING.gain || t.dic === ACCOUNTING.loss || (/^D[89]A$/.test(t.dic) && t.quantity < 0);
    if (this.since.some((leg) => leg.effect !== 0 && ownDayOf(leg.transaction) > cutoff && adjusts(leg)))
      doubts.push('adjusted-since');
    return doubts;
  }

  /** A receipt with no posting date, off-loaded just before the balances, may not be in them. */
  private undatedReceipts(): number[] {
    const { history, terms } = this.books;
    const legs = history.legsFrom(terms.windowStart, this.condition);
    return legs.filter((leg) => leg.effect !== 0 && isUndatedReceipt(leg)).map(effectOf);
  }

  /** 207103k: a Service's depot leaves out of its count a receipt that reached the owner later than the next day. */
  private lateReceipts(): number[] {
    if (this.books.terms.activity.operator === 'dla') return [];
    const isLate = ({ day, effect, transaction }: Leg): boolean =>
      effect !== 0 && isReceipt(transaction.dic) && day > this.cutoff + 1 && ownDayOf(transaction) <= this.cutoff;
    return this.since.filter(isLate).map(({ effect }) => 0 - effect);
  }
}

const effectOf = ({ effect }: { effect: number }): number => effect;

/**
 * Each copy takes out one leg. The copy of a record that the owner keyed anew is not among the legs, and takes out the
 * gains and losses of its day.
 */
function withoutCopies(legs: readonly Leg[], copies: readonly Leg[]): Leg[] {
  const left = [...legs];
  const isLike = (copy: Leg) => (leg: Leg) =>
    leg.day === copy.day && leg.effect === copy.effect && leg.transaction.image === copy.transaction.image;
  const rekeyed = copies.filter((copy) => {
    const at = left.findIndex(isLike(copy));
    return at < 0 || left.splice(at, 1).length === 0;
  });
  const isRekeyed = ({ day, transaction: { dic, quantity } }: Leg): boolean =>
    quantity > 0 &&
    /^D[89]/.test(dic) &&
    rekeyed.some((copy) => copy.day === day && copy.transaction.dic[2] === dic[2]);
  return left.filter((leg) => !isRekeyed(leg));
}
