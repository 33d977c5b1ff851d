import type { Activity } from '../../records/model.ts';
import type { Random } from '../random.ts';
import type { Idle } from './workdays.ts';

const EVERY_MONTH = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

export const DEPOT_KINDS = {
  'monthly-active': { accountable: true, operator: 'dla', dds: true },
  'monthly-full': { accountable: true, operator: 'dla', dds: false, months: EVERY_MONTH },
  quarterly: { accountable: true, operator: 'dla', dds: false, months: [2, 5, 8, 11] },
  'not-accountable': { accountable: false, operator: 'army', dds: false, months: [2, 5, 8, 11] },
} satisfies Record<string, Omit<Activity, 'ric' | 'name'>>;

export type DepotKind = keyof typeof DEPOT_KINDS;

/** How one depot and its owner work. None of it is a mishap. */
export interface Habits {
  kind: DepotKind;
  stockNumbers: number;
  idle: Idle;
  /** The owner's history shows the records that it took from the feed. */
  showsFeed: boolean;
  /** Receipts carry a posting date besides the day of off-loading. */
  datesReceipts: boolean;
  /** Some contracts deliver the same quantity on one line, about once a week. */
  equalDeliveries: boolean;
  /** The depot says how many DZH it sends. */
  announcesCount: boolean;
  /** Both sides' balances are loaded for the cutoff before the first run. */
  sendsOpening: boolean;
  /** Now and then a balance moves with no record behind it. */
  tracelessFaults: boolean;
}

export function drawHabits(kind: DepotKind, random: Random): Habits {
  return {
    kind,
    stockNumbers: random.magnitude(40, 250),
    idle: random.pick<Idle>(['nobody', 'depot', 'both', 'both']),
    showsFeed: random.chance(0.65),
    datesReceipts: random.chance(0.8),
    equalDeliveries: random.chance(0.6),
    announcesCount: random.chance(0.6),
    sendsOpening: random.chance(0.5),
    tracelessFaults: random.chance(0.25),
  };
}
