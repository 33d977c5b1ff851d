import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Day } from '../src/records/dates.ts';
import { LAYOUTS, readField } from '../src/records/layouts.ts';
import { conditionsMoved, effectOn } from '../src/simulator/books.ts';
import { countRecord, isCounted, readRequest } from '../src/simulator/inventories/records.ts';
import { readEntry } from '../src/simulator/outbound.ts';
import { Random } from '../src/simulator/random.ts';
import { workload } from './measure.ts';
import { USUAL_SIZE } from './workload.ts';
import { DEPOT, MONTHS, OWNER } from './workload-books.ts';

// The usual workload as a Service's depot has it: January's balances, and the owner's history on to a later cutoff.

const JANUARY = MONTHS[0] as (typeof MONTHS)[number];
export const REQUESTED_ON: Day = JANUARY.postingDate;
export const CUTOFF: Day = REQUESTED_ON + 10;
export const COUNTED_ON: Day = CUTOFF + 2;
const FAULT_RATE = 0.05;

export interface Adjustments {
  gains: number;
  losses: number;
  gainUnits: number;
  lossUnits: number;
}

export function addUp(adjustments: readonly number[]): Adjustments {
  const totals = { gains: 0, losses: 0, gainUnits: 0, lossUnits: 0 };
  for (const adjustment of adjustments.filter((each) => each !== 0)) {
    totals[adjustment > 0 ? 'gains' : 'losses']++;
    totals[adjustment > 0 ? 'gainUnits' : 'lossUnits'] += Math.abs(adjustment);
  }
  return totals;
}

const linesOf = (month: number, name: string): string[] =>
  readFileSync(join(workload(USUAL_SIZE, month), name), 'latin1')
    .split('\n')
    .slice(0, -1);

export class InventoryWorkload {
  /** What the owner posted from its balances through the cutoff. */
  readonly history: string[] = [];
  /** The owner's balances at the cutoff, by stock number and condition. */
  readonly #held = new Map<string, Map<string, number>>();

  constructor() {
    for (const row of linesOf(1, 'owner-balances.csv').slice(1)) {
      const [, nsn = '', purpose, condition = '', quantity] = row.split(',');
      if (purpose !== 'L') this.#add(nsn, condition, Number(quantity));
    }
    // The gains and losses are left out, since a D8A or a D9A would close its inventory uncounted.
    for (const record of linesOf(2, 'owner-history.txt').filter((each) => !/^D[89]/.test(each))) {
      const entry = readEntry(record, JANUARY.cutoff);
      if (entry.day > CUTOFF) continue;
      this.history.push(record);
      const nsn = readField(record, LAYOUTS.transaction.nsn);
      for (const condition of conditionsMoved(entry)) this.#add(nsn, condition, effectOn(entry, condition));
    }
  }

  /** Answers the DJA in a shuffled order, each in all its conditions, until there are `wanted` counts. */
  count(requests: readonly string[], wanted: number): { file: string; inventories: number; planted: Adjustments } {
    const random = new Random(1);
    const [records, differences]: [string[], number[]] = [[], []];
    let inventories = 0;
    for (const image of random.shuffled(requests)) {
      const request = readRequest(image, REQUESTED_ON);
      const lines = [...(this.#held.get(request.nsn) ?? [])].filter(([condition]) => isCounted(condition));
      if (records.length + lines.length > wanted) continue;
      inventories++;
      for (const [condition, sum] of lines) {
        const held = Math.max(0, sum);
        const isFaulty = condition !== 'L' && random.chance(FAULT_RATE);
        const quantity = Math.max(0, held + (isFaulty ? random.between(1, 9) * random.pick([1, -1]) : 0));
        differences.push(quantity - held);
        records.push(countRecord(request, { condition, quantity }, { owner: OWNER, ric: DEPOT.ric }));
      }
    }
    if (records.length < wanted) throw new RangeError(`The requests call for only ${records.length} counts`);
    return { file: `${records.join('\n')}\n`, inventories, planted: addUp(differences) };
  }

  #add(nsn: string, condition: string, quantity: number): void {
    const own = this.#held.get(nsn) ?? new Map<string, number>();
    this.#held.set(nsn, own.set(condition, (own.get(condition) ?? 0) + quantity));
  }
}
