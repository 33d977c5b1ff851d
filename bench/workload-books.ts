import { type Day, toDay, toDdd, toIso, toYddd } from '../src/records/dates.ts';
import type { Activity, Item } from '../src/records/model.ts';
import { writeQuantity } from '../src/records/quantity.ts';
import type { Side } from '../src/records/sides.ts';
import { usualLot } from '../src/simulator/catalog.ts';
import type { Random } from '../src/simulator/random.ts';
import { cutoffBeyond, DAYS_TO_POSTING, datesAfter, LONGEST_DELAY } from '../src/simulator/schedule.ts';
import { CUSTOMERS, OWNER_ADDRESS } from '../src/simulator/traffic.ts';

export const OWNER = 'S9C';
export const DEPOT: Activity = {
  ric: 'SMS',
  name: 'Benchmark depot (made up)',
  accountable: true,
  operator: 'dla',
  dds: true,
};
const FAULT_RATE = 0.05;

export const MONTHS = [datesAfter(DEPOT, cutoffBeyond(DEPOT, toDay('2025-01-01'), -1))];
while (MONTHS.length < 12) MONTHS.push(datesAfter(DEPOT, MONTHS.at(-1)?.cutoff ?? 0));

interface Line {
  condition: string;
  /** At the last cutoff played. */
  held: Record<Side, number>;
  /** What each side has posted since that cutoff, which belongs to the next month. */
  since: Record<Side, number>;
  /** The depot's balance less the owner's, once everything in transit has arrived. */
  apart: number;
}

/** Where something in transit happens to hide a fault, the balances are equal and it waits for the next month. */
export function isAdjusted({ apart, condition, held }: Line): boolean {
  return apart !== 0 && condition !== 'L' && held.owner !== held.depot;
}

interface Event {
  dic: string;
  depotDic: string;
  /** Negative for a reversal. */
  quantity: number;
  /** On its own condition. */
  effect: number;
  /** A number that the document's fields are spelled from, and only if the record is written. */
  identity: number;
  day: Day;
  condition: string;
  newCondition: string;
}

/** Positions 30-50. */
function documentFields({ dic, identity, day }: Event): string {
  const serial = String(identity % 10_000).padStart(4, '0');
  const choice = Math.floor(identity / 10_000);
  if (dic === 'D4S')
    return `SP07${10 + (choice % 90)}${24 + (choice % 2)}${'CDM'[choice % 3]}${serial}  ${toDdd(day)}1AA`;
  if (dic === 'D8B' || dic === 'D9B') return `${OWNER_ADDRESS}${toYddd(day)}${serial}       `;
  if (/^D[89A]/.test(dic)) return `SW3100${toYddd(day)}${serial}       `;
  const suffix = choice % 11 === 0 ? 'ABC'[choice % 3] : ' ';
  return `${CUSTOMERS[choice % CUSTOMERS.length]}${toYddd(day - (choice % 10))}${serial}${suffix}      `;
}

/** Spelled out, because going through the layout table field by field is far slower over twenty million records. */
export function historyLine(item: Item, event: Event, side: Side, posted: Day): string {
  const { dic, identity } = event;
  const receipt = /^D[46]/.test(dic);
  const shown = receipt ? event.day - (identity % 3) : posted;
  const denial = side === 'depot' && event.depotDic.startsWith('A6');
  const quantity = writeQuantity(denial ? -event.quantity : event.quantity);
  const advice = event.newCondition ? ` ${event.newCondition}` : dic === 'D7A' && identity % 7 === 0 ? '2B' : '  ';
  const middle = `${item.nsn}  ${item.unit}${quantity}${documentFields(event)}`;
  const managementCode = dic === 'D8B' || dic === 'D9B' ? 'P' : ' ';
  const place = `${advice}${DEPOT.ric}${identity % 13 === 0 ? 'F' : 'A'}${event.condition}${managementCode}`;
  const image =
    side === 'depot'
      ? `DZK${OWNER}W${middle}   ${event.depotDic}        ${place}${toYddd(shown)}    `
      : `${dic}${OWNER} ${middle}              ${place}${toDdd(shown)}     `;
  return receipt ? `${image} ${toIso(posted)}` : image;
}

/** The owner's DIC, the depot's, the sign of the quantity and of the effect, each as often as it occurs in fifty. */
const KINDS = (
  [
    [20, 'D7A', 'A5A', 1, -1],
    [7, 'D7B', 'A5B', 1, -1],
    [8, 'D4S', 'D4S', 1, 1],
    [5, 'D6A', 'D6A', 1, 1],
    [1, 'D6A', 'D6A', -1, -1],
    [1, 'D7A', 'A6A', -1, 1],
    [2, 'D8A', 'D8A', 1, 1],
    [2, 'D9A', 'D9A', 1, -1],
    [4, 'DAC', 'DAC', 1, -1],
  ] as const
).flatMap(([times, dic, depotDic, sign, direction]) =>
  Array.from({ length: times }, () => ({ dic, depotDic, sign, direction })),
);
const RECEIPT = { dic: 'D4S', depotDic: 'D4S', sign: 1, direction: 1 } as const;

/** Draws an event that the line has the stock for. */
function drawEvent(random: Random, lot: number, line: Line, other: Line | undefined, day: Day): Event {
  const { held, since, condition } = line;
  const spare = Math.min(held.owner, held.depot) + Math.min(0, since.owner, since.depot) - lot * 10;
  const kind = random.pick(KINDS);
  const { dic, depotDic, sign, direction } = spare < 0 || (kind.dic === 'DAC' && !other) ? RECEIPT : kind;
  const size = random.between(1, lot * 2);
  const identity = random.between(0, 9_999_999);
  const newCondition = dic === 'DAC' && other ? other.condition : '';
  return { dic, depotDic, quantity: size * sign, effect: size * direction, identity, day, condition, newCondition };
}

function effectOn({ condition }: Line, event: Event): number {
  if (condition === event.newCondition) return -event.effect;
  return condition === event.condition ? event.effect : 0;
}

export type Emit = (event: Event, side: Side, posted: Day) => void;

/** Plays one stock number through `month`. Gives its lines at that cutoff, and emits the records posted in that month. */
export function playStockNumber(random: Random, item: Item, month: number, emit: Emit): Line[] {
  const lot = usualLot(item, random);
  const conditions = random.chance(0.15) ? ['A', random.pick('BBFFFHJKL')] : ['A'];
  const lines = conditions.map((condition): Line => {
    const opening = lot * random.between(12, 40);
    return { condition, held: { owner: opening, depot: opening }, since: { owner: 0, depot: 0 }, apart: 0 };
  });
  const wanted = MONTHS[month - 1] ?? { previousCutoff: 0, cutoff: 0 };
  const post = (event: Event, side: Side, day: Day, cutoff: Day): void => {
    const book = day <= cutoff ? 'held' : 'since';
    for (const line of lines) line[book][side] += effectOn(line, event);
    if (day > wanted.previousCutoff && day <= wanted.cutoff) emit(event, side, day);
  };
  for (const { previousCutoff, cutoff, windowStart } of MONTHS.slice(0, month)) {
    for (const line of lines) {
      const adjusted = isAdjusted(line);
      line.held = { owner: line.held.owner + line.since.owner, depot: line.held.depot + line.since.depot };
      line.since = { owner: 0, depot: 0 };
      if (!adjusted) continue;
      const dic = line.apart > 0 ? 'D8B' : 'D9B';
      const heading = { identity: random.between(1, 9_999), day: previousCutoff, condition: line.condition };
      const adjustment = { ...heading, dic, depotDic: '', quantity: Math.abs(line.apart), newCondition: '' };
      post({ ...adjustment, effect: line.apart }, 'owner', previousCutoff + DAYS_TO_POSTING, cutoff);
      line.apart = 0;
    }
    const faulty = random.chance(FAULT_RATE);
    // Most stock numbers move a little and a few move a lot: five events on average.
    const count = Math.max(Number(faulty), Math.round(-5 * Math.log(1 - random.fraction())));
    for (let at = 0; at < count; at++) {
      const line = random.pick(lines);
      const other = lines.find((each) => each !== line && each.condition !== 'L');
      const lost = faulty && at === 0;
      const day = random.between(previousCutoff + 1, lost ? windowStart - 1 : cutoff);
      const event = drawEvent(random, lot, line, other, day);
      const ownerFirst = random.chance(lost ? 0.5 : event.dic.startsWith('D7') ? 0.85 : 0.1);
      post(event, ownerFirst ? 'owner' : 'depot', day, cutoff);
      if (lost) {
        for (const each of lines) each.apart += effectOn(each, event) * (ownerFirst ? -1 : 1);
      } else {
        const delay = random.between(0, random.chance(0.5) ? 1 : LONGEST_DELAY);
        post(event, ownerFirst ? 'depot' : 'owner', day + delay, cutoff);
      }
    }
  }
  return lines;
}
