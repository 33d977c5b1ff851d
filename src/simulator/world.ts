import { toDay } from '../records/dates.ts';
import type { Activity, Item } from '../records/model.ts';
import { notFound } from '../records/refusal.ts';
import { madeUpCatalog, supplyClasses } from './catalog.ts';
import { Depot } from './depot.ts';
import { activitiesFile, itemsFile, type SimulatedBatch, supplyClassesFile } from './files.ts';
import { Random } from './random.ts';
import { ACTIVITIES } from './schedule.ts';

export interface WorldOptions {
  seed: number;
  /** Each depot's first cutoff is its first on or after this day. */
  start: string;
  /** At each depot, as far as the catalog goes; 200 unless given. */
  stockNumbers?: number;
  /** All of `ACTIVITIES` unless given. */
  activities?: readonly Activity[];
  /** Made up unless given. Type I and II errors need some items that a depot does not stock. */
  catalog?: readonly Item[];
  /** The owner's RIC; S9C unless given. */
  owner?: string;
}

/** An owner and its depots. The same options and the same calls always give the same files. */
export class World {
  readonly owner: string;
  readonly catalog: readonly Item[];
  readonly depots: readonly Depot[];
  /** Activities, supply classes and items: to be loaded once, in this order, before any cycle's batches. */
  readonly reference: readonly SimulatedBatch[];

  constructor(options: WorldOptions) {
    const { stockNumbers = 200, activities = Object.values(ACTIVITIES), owner = 'S9C' } = options;
    const random = new Random(options.seed);
    const catalog = options.catalog ?? madeUpCatalog(Math.ceil(stockNumbers * 1.25) + 10, random.fork());
    const classes = supplyClasses(catalog, owner);
    const setting = { owner, catalog, classes, stockNumbers, start: toDay(options.start) };
    this.owner = owner;
    this.catalog = catalog;
    this.depots = activities.map((activity) => new Depot({ ...setting, activity, random: random.fork() }));
    this.reference = [activitiesFile(activities), supplyClassesFile(classes), itemsFile(catalog)];
  }

  depot(ric: string): Depot {
    const depot = this.depots.find(({ activity }) => activity.ric === ric);
    if (!depot) throw notFound(`Simulated depot ${ric}`);
    return depot;
  }

  /** The depot whose next run posts soonest, or null once none posts by `date`. */
  nextDue(date: string): Depot | null {
    const due = this.depots.filter(({ coming }) => coming.postingDate <= date);
    return due.sort((a, b) => a.coming.postingDate.localeCompare(b.coming.postingDate))[0] ?? null;
  }
}
