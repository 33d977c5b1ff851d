import type { Day } from '../../records/dates.ts';
import { type Entry, effectOn, type Movement, type SimulatedStock, sum } from '../books.ts';
import { readEntry } from '../outbound.ts';
import type { Business } from './business.ts';
import { workday } from './workdays.ts';

/** A record from the feed that moves the owner's balance. */
export interface FedRecord {
  stock: SimulatedStock;
  entry: Entry;
  source: string;
  receivedOn: Day;
  /** The day that the owner applies it, which may be still to come. Null if the owner dropped it. */
  appliedOn: Day | null;
  /** It was dropped, and has since been sent again or called off. */
  settled: boolean;
}

/** The owner's system, as far as it takes records from the feed. It may apply one on any day, twice or never. */
export class OwnerSystem {
  readonly received: FedRecord[] = [];
  /** The stock numbers for which it applies some record twice. */
  readonly doubled = new Set<SimulatedStock>();
  /** The lost records, posted by hand, that a reversal on the feed goes with: one for each line that was corrected. */
  readonly byHand = new Set<{ movement: Movement; condition: string }>();

  constructor(private readonly business: Business) {}

  /** `days` are those on which it is applied: one as a rule. */
  receive(nsn: string, image: string, source: string, today: Day, days: readonly Day[]): void {
    const { stocks, habits } = this.business;
    const stock = stocks.get(nsn);
    if (!stock) throw new Error(`This record is for a stock number that the depot never held: ${image}`);
    const entry = readEntry(image, today);
    const applied = days.map((day) => workday(habits.idle, 'owner', day));
    // A record that counts as sent is left out of the history files.
    for (const day of applied) stock.ownerOnly.push({ ...entry, day, sent: !habits.showsFeed });
    if (days.length > 1) this.doubled.add(stock);
    this.received.push({ stock, entry, source, receivedOn: today, appliedOn: applied[0] ?? null, settled: false });
  }

  /** Those that the owner dropped, and that nobody has yet sent again or called off. */
  dropped(): FedRecord[] {
    return this.received.filter(({ appliedOn, settled }) => appliedOn === null && !settled);
  }

  /** What became of a record that is said to be missing from the balance at `cutoff`. */
  fateOf(nsn: string, image: string, cutoff: Day): 'dropped' | 'late' | 'applied' {
    const alike = this.#alike(nsn, image).filter(({ settled }) => !settled);
    const isLate = ({ appliedOn, receivedOn }: FedRecord): boolean => receivedOn <= cutoff && (appliedOn ?? 0) > cutoff;
    const exact = alike.filter(
      ({ entry, appliedOn }) => entry.image === image && (appliedOn ?? Number.POSITIVE_INFINITY) > cutoff,
    );
    const meant = exact.length > 0 ? exact : alike.filter(({ receivedOn }) => receivedOn <= cutoff);
    if (meant.some(({ appliedOn }) => appliedOn === null)) return 'dropped';
    return exact.length > 0 || meant.some(isLate) ? 'late' : 'applied';
  }

  /** A dropped record has been sent again or called off. False if the owner dropped no such record. */
  settle(nsn: string, image: string): boolean {
    const dropped = this.#alike(nsn, image).filter(({ appliedOn, settled }) => appliedOn === null && !settled);
    const record = dropped.find(({ entry }) => entry.image === image) ?? dropped[0];
    if (record) record.settled = true;
    return record !== undefined;
  }

  /** Where the history shows none of them, nobody can tell which of two records with one effect the owner lacks. */
  #alike(nsn: string, image: string): FedRecord[] {
    const like = readEntry(image, 0);
    const hasItsEffect = (entry: Entry): boolean => effectOn(entry, like.condition) === effectOn(like, like.condition);
    return this.received.filter(
      ({ stock, entry }) =>
        stock.item.nsn === nsn && (this.business.habits.showsFeed ? entry.image === image : hasItsEffect(entry)),
    );
  }

  /** What has been sent for a line and is not in the owner's balance at `cutoff`. */
  unapplied(stock: SimulatedStock, condition: string, cutoff: Day): { coming: number; dropped: number } {
    const total = (records: FedRecord[]): number =>
      sum(records.filter((record) => record.stock === stock).map(({ entry }) => effectOn(entry, condition)));
    return {
      coming: total(this.received.filter(({ appliedOn }) => appliedOn !== null && appliedOn > cutoff)),
      dropped: total(this.dropped()),
    };
  }
}
