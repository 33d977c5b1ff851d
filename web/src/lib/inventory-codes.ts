import { COUNT_DOUBTS, type CountDoubt } from '../../../src/inventory/doubts.ts';
import type { Schemas } from '../api/client.ts';
import { onScreen } from './on-screen.ts';
import { codesOf, type Meaning } from './vocabulary.ts';

// What the codes of physical inventories mean.

export const INVENTORY_STATUSES: Record<Schemas['Inventory']['status'], Meaning> = {
  open: ['Awaiting count', 'The depot has yet to send a count, for one condition or more.', 'info'],
  held: ['Held', 'A count is in doubt. Nothing is posted until that is mended, or the count is released.', 'bad'],
  counted: ['Counted', 'Every count is in. Nothing reaches the books until it is posted.', 'warn'],
  posted: ['Posted', 'Its gains (D8A) and losses (D9A) have gone to the owner.', 'good'],
  closed: ['Closed', "The owner's history shows a D8A or D9A for it that qlr did not send.", 'good'],
  cancelled: ['Cancelled'],
  lapsed: ['Lapsed', 'Its counts had not all come by the last day for them.'],
};

export const INVENTORY_TYPES: Record<string, Meaning> = {
  A: ['Complete', 'Type A: a complete inventory, as the quarterly schedule asks for.'],
  C: ['Special', 'Type C: a special inventory, in all conditions but H and K.'],
  D: ['Special, one condition', 'Type D: a special inventory, in one condition.'],
  E: ['Spot', 'Type E: a spot inventory, in all conditions but H and K.'],
  F: ['Spot, one condition', 'Type F: a spot inventory, in one condition.'],
};

/** A depot's notice may give a type that qlr never asks for. */
export const inventoryTypeOf = (type: string): Meaning => INVENTORY_TYPES[type] ?? [`Type ${type}`];

export const INVENTORY_SOURCES: Record<Schemas['Inventory']['source'], string> = {
  run: 'A run',
  monitor: 'A monitor',
  schedule: 'The schedule',
  depot: 'The depot',
};

export const CANCELLERS: Record<NonNullable<Schemas['Inventory']['cancelledBy']>, string> = {
  monitor: 'A monitor',
  depot: 'The depot',
  deletion: "The item's deletion",
  'unit-change': 'A change of unit',
  disposal: 'A disposal',
};

export const COUNT_OUTCOMES: Record<Schemas['InventoryLine']['outcome'], Meaning> = {
  waiting: ['Waiting', 'It has no count yet. A missing count is never taken for 0.', 'info'],
  held: ['Held', 'The count, or the balance that it is compared with, is in doubt.', 'bad'],
  agrees: ['Agrees', 'The count equals the cutoff balance.', 'good'],
  adjusted: ['Differs', "A gain (D8A) or a loss (D9A) brings the owner's balance to the count.", 'warn'],
  litigation: ['Litigation', 'Condition L: the difference is reported, and nothing is posted.', 'warn'],
};

const DOUBT_LABELS: Record<CountDoubt, string> = {
  FY: 'Open violation (FY)',
  HQ: 'Counted on another day (HQ)',
  'count-doubled': 'Counted twice',
  'count-rejected': 'A count was rejected',
  'counts-short': 'Batch cut short',
  'count-in-other-unit': 'Count in another unit',
  'not-in-catalog': 'Not in the catalog',
  'no-balance': 'No balance',
  'other-unit': 'Balance in another unit',
  'held-by-reject': 'Named by a reject',
  'balance-in-doubt': 'Balance in doubt',
  'books-incomplete': 'A file is incomplete',
  'conflicting-history': 'Conflicting history',
  'does-not-roll-forward': 'Does not roll forward',
  'adjusted-since': 'Adjusted since the cutoff',
};

/** Why a count is held, in the service's own sentences. */
export const HOLDS: Record<string, Meaning> = Object.fromEntries(
  codesOf(DOUBT_LABELS).map((code) => [code, [DOUBT_LABELS[code], onScreen(COUNT_DOUBTS[code])]]),
);

export const holdOf = ({ code, message }: Schemas['Note']): Meaning => HOLDS[code] ?? [code, message];

export const SCHEDULE_GROUNDS: Record<Schemas['ScheduledItem']['ground'], Meaning> = {
  quarterly: ['Every quarter', 'Its security code is Q or R.'],
  yearly: ['Every year', 'Its security code is J, and its yearly count is due.'],
  priority: [
    'By priority',
    'By the months since its last count, its value, its traffic and the errors that runs found.',
  ],
};
