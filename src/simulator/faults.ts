import type { Day } from '../records/dates.ts';
import type { Cause } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import { adjustmentsAt, takeOutOfAdjustment } from './adjustments.ts';
import { conditionsMoved, type Entry, type Movement, SIDES, type SimulatedStock, shareOf } from './books.ts';
import type { Random } from './random.ts';
import { type Dates, LONGEST_DELAY } from './schedule.ts';
import type { Traffic } from './traffic.ts';
import { trueLines } from './truth.ts';

/** Lost records are the commonest fault, so they are listed twice. */
const NEW_FAULTS: readonly Cause[] = [
  'missing-at-owner',
  'missing-at-owner',
  'missing-at-depot',
  'missing-at-depot',
  'violated',
  'already-posted',
  'rekeyed-in-infloat',
  'unexplained',
];
/** What can become of a record that an earlier cycle lost. */
const SEQUELS: readonly Cause[] = ['late-posting', 'corrected-earlier', 'correction-in-infloat'];

export interface FaultPlan {
  rate: number;
  mostPerLine: number;
  litigation: boolean;
  causes: readonly Cause[];
  /** Faults of this cutoff or later can still have a sequel. */
  sequelsSince: Day;
}

/** The side that lost a record posts it after all. */
export function postLostRecord(movement: Movement, entry: Entry, fate: 'late' | 'corrected'): void {
  movement[entry.side] = [entry];
  movement.fate = fate;
}

/** Plants one cycle's faults in a depot's books. */
export class Planter {
  constructor(
    private readonly random: Random,
    private readonly traffic: Traffic,
    private readonly dates: Dates,
    private readonly plan: FaultPlan,
  ) {}

  /** Says whether it touched the stock number. */
  plant(stock: SimulatedStock): boolean {
    const { random, plan, dates } = this;
    if (plan.rate === 0) return false;
    const sequel = random.chance(0.6) ? this.#sequel(stock) : null;
    const choices = NEW_FAULTS.filter((cause) => plan.causes.includes(cause));
    const faulty = choices.length > 0 && random.chance(sequel ? 0.5 : plan.rate);
    if (!sequel && !faulty) return false;

    const condition = sequel ?? this.#condition(stock);
    if (faulty) {
      // What earlier cycles left behind counts towards the limit.
      const lines = trueLines(stock, dates, true);
      const present = Math.max(0, ...lines.map(({ causes }) => causes.filter(({ quantity }) => quantity).length));
      for (let left = random.between(1, plan.mostPerLine) - present; left > 0; left--) {
        this.#newFault(stock, condition, random.pick(choices));
      }
      if (plan.causes.includes('same-transaction') && random.chance(0.15)) this.#sameTransaction(stock, condition);
    }
    // In active scope a depot reports only the stock numbers that it has moved.
    this.traffic.event(stock, condition, this.#dayBeforeWindow(), 0);
    return true;
  }

  #condition(stock: SimulatedStock): string {
    if (this.plan.litigation && this.random.chance(0.05)) return 'L';
    return this.random.chance(0.8) ? 'A' : this.random.pick(stock.conditions);
  }

  #dayBeforeWindow(): Day {
    return this.random.between(this.dates.firstNewDay, this.dates.windowStart - 1);
  }

  #dayInWindow(): Day {
    return this.random.between(this.dates.windowStart, this.dates.cutoff);
  }

  /** A record of `side` that no file has carried yet: one still on its way from the last cycle, or a new event's. */
  #victim(stock: SimulatedStock, condition: string, side: Side): { movement: Movement; entry: Entry } {
    const onItsWay = stock.movements.find((movement) => {
      const [entry] = movement[side];
      const begun = SIDES.some((each) => movement[each][0]?.sent);
      return movement.fate === 'ordinary' && begun && entry?.condition === condition && !entry.sent;
    });
    const movement = onItsWay ?? this.traffic.event(stock, condition, this.#dayBeforeWindow(), 0);
    const [entry] = movement[side];
    if (!entry) throw new Error('An ordinary movement lacks a side');
    return { movement, entry };
  }

  #newFault(stock: SimulatedStock, condition: string, cause: Cause): void {
    const { random, dates } = this;
    if (cause === 'unexplained') {
      const quantity = this.traffic.quantity(stock) * random.pick([1, -1]);
      stock.unrecorded.push({ side: random.pick(SIDES), condition, quantity, day: this.#dayBeforeWindow() });
      return;
    }
    const eitherSide = cause === 'already-posted' || cause === 'rekeyed-in-infloat';
    const side = cause === 'missing-at-depot' || (eitherSide && random.chance(0.25)) ? 'depot' : 'owner';
    const { movement, entry } = this.#victim(stock, condition, side);
    if (cause === 'rekeyed-in-infloat') {
      this.#rekey(movement, { ...entry, day: this.#dayInWindow() });
    } else if (cause === 'already-posted') {
      postLostRecord(movement, { ...entry, day: random.between(dates.cutoff + 1, dates.postingDate) }, 'late');
    } else {
      movement[side] = [];
      movement.fate = 'lost';
      movement.loss = { entry, cutoff: dates.cutoff };
      if (cause === 'violated') movement.violation = { ...entry };
    }
  }

  #sameTransaction(stock: SimulatedStock, condition: string): void {
    const { movement, entry } = this.#victim(stock, condition, 'owner');
    this.#rekey(movement, { ...entry, day: this.random.between(entry.day, this.dates.windowStart - 1) });
  }

  #rekey(movement: Movement, entry: Entry): void {
    const { random } = this;
    const ways: Entry[][] = [
      [{ ...entry, suffix: entry.suffix ? '' : random.pick('ABC') }],
      [{ ...entry, documentNumber: this.#mistyped(entry.documentNumber) }],
    ];
    if (entry.lineItem) ways.push([{ ...entry, lineItem: `${entry.lineItem.slice(0, 4)}AB` }]);
    if (/^D[46]/.test(entry.dic)) ways.push([{ ...entry, dic: `${entry.dic.slice(0, 2)}M` }]);
    if (entry.quantity > 1) {
      const lot = random.between(1, entry.quantity - 1);
      ways.push([lot, entry.quantity - lot].map((quantity) => ({ ...entry, quantity })));
    }
    const rekeyed = random.pick(ways);
    // E-024P 5c(2): the owner keys a receipt anew because it violated, and the violation stays on file.
    const [violated] = entry.side === 'owner' && entry.offloaded !== undefined ? movement.owner : [];
    if (violated && violated.documentNumber === rekeyed[0]?.documentNumber) movement.violation = { ...violated };
    movement[entry.side] = rekeyed;
    movement.fate = 'rekeyed';
  }

  /** Two neighbours swapped, or one digit wrong. Never wrong by just one, which reads as the next document. */
  #mistyped(documentNumber: string): string {
    const at = this.random.between(10, documentNumber.length - 1);
    const [before, digit] = [documentNumber.charAt(at - 1), documentNumber.charAt(at)];
    const wrong = (Number(digit) + this.random.between(2, 8)) % 10;
    const pair = before !== digit && this.random.chance(0.5) ? digit + before : before + wrong;
    return documentNumber.slice(0, at - 1) + pair + documentNumber.slice(at + 1);
  }

  /** A record that was lost, and adjusted for, turns up. Gives its condition, or null where there is none to turn up. */
  #sequel(stock: SimulatedStock): string | null {
    const { random, dates, plan } = this;
    const choices = SEQUELS.filter((cause) => plan.causes.includes(cause));
    const movement = stock.movements.find(({ fate, loss }) => {
      if (fate !== 'lost' || !loss || loss.cutoff < plan.sequelsSince) return false;
      return conditionsMoved(loss.entry).every((condition) => adjustmentsAt(stock, condition, loss.cutoff).length > 0);
    });
    if (!movement?.loss || choices.length === 0) return null;

    const { entry, cutoff } = movement.loss;
    const cause = random.pick(choices);
    if (cause === 'late-posting') {
      postLostRecord(movement, { ...entry, day: random.between(dates.firstNewDay, dates.cutoff) }, 'late');
      return entry.condition;
    }
    const day = cause === 'correction-in-infloat' ? this.#dayInWindow() : this.#dayBeforeWindow();
    postLostRecord(movement, { ...entry, day }, 'corrected');
    for (const condition of conditionsMoved(entry)) {
      takeOutOfAdjustment(stock, condition, cutoff, -shareOf(entry, condition), day);
    }
    // E-024P 2e(3): it does harm only where the balances differ anyway, as they do with something in transit.
    if (cause === 'correction-in-infloat') this.traffic.event(stock, entry.condition, dates.cutoff - 1, LONGEST_DELAY);
    return entry.condition;
  }
}
