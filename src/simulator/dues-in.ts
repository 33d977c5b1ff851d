import { type Day, toIso } from '../records/dates.ts';
import { type Entry, type Movement, type SimulatedStock, sum } from './books.ts';
import { type SimulatedBatch, table } from './files.ts';
import type { Random } from './random.ts';

/** One line item of a contract. */
interface DueLine {
  stock: SimulatedStock;
  lineItem: string;
  condition: string;
  due: number;
  received: number;
  shipped: Day;
}

export interface DueInPlan {
  /** How many of the receipts that the owner lacks are for a line that was already filled, the latest first. */
  duplicates: number;
  /** How many shipments never reached the depot. */
  overdue: number;
}

export interface SimulatedDuesIn {
  batch: SimulatedBatch;
  duplicates: { nsn: string; lineItem: string }[];
  overdue: { nsn: string; lineItem: string }[];
}

const HEADER =
  'ric,nsn,document_number,line_item,unit,condition,type,due_quantity,received_quantity,litigation_quantity,' +
  'shipped_quantity,variance,ship_date,delivery_date';
/** A line that has been filled stays in the file this long. */
const DAYS_KEPT = 120;
const DAYS_IN_TRANSIT = 7;

const quantityOf = (entries: readonly Entry[]): number => sum(entries.map(({ quantity }) => quantity));

/** What the depot has received on each line item is what was due. The file has what the owner has posted of that. */
function deliveredLines(stock: SimulatedStock, day: Day): DueLine[] {
  const lines = new Map<string, DueLine>();
  const trueEntries = ({ depot, loss }: Movement): Entry[] => (loss ? [loss.entry] : depot);
  for (const movement of stock.movements) {
    const [first] = trueEntries(movement);
    if (first?.dic !== 'D4S' || !first.lineItem || first.offloaded === undefined || first.offloaded > day) continue;
    const { lineItem, condition, offloaded } = first;
    const line = lines.get(lineItem) ?? { stock, lineItem, condition, due: 0, received: 0, shipped: 0 };
    line.due += quantityOf(trueEntries(movement));
    line.received += quantityOf(movement.owner.filter((entry) => entry.day <= day));
    line.shipped = offloaded - DAYS_IN_TRANSIT;
    lines.set(lineItem, line);
  }
  return [...lines.values()].filter(
    ({ due, received, shipped }) => due > 0 && (received < due || shipped > day - DAYS_KEPT),
  );
}

const isLostAtOwner = ({ stock, lineItem, condition, due, received }: DueLine): boolean =>
  condition !== 'L' &&
  received < due &&
  stock.movements.some(
    ({ fate, loss, violation }) =>
      fate === 'lost' && !violation && loss?.entry.side === 'owner' && loss.entry.lineItem === lineItem,
  );

function rowOf(ric: string, { stock, lineItem, condition, due, received, shipped }: DueLine): (string | number)[] {
  const { item, contract } = stock;
  const [ordinary, inLitigation] = condition === 'L' ? [0, Math.max(0, received)] : [Math.max(0, received), 0];
  const dates = [toIso(shipped), toIso(shipped + DAYS_IN_TRANSIT)];
  return [ric, item.nsn, contract, lineItem, item.unit, 'A', 'SDC', due, ordinary, inLitigation, due, '', ...dates];
}

/** The owner's due-in file for one depot at the end of a day. It changes no books. */
export function duesInFile(
  stocks: readonly SimulatedStock[],
  { ric, day }: { ric: string; day: Day },
  plan: DueInPlan,
  random: Random,
): SimulatedDuesIn {
  const delivered = stocks.flatMap((stock) => deliveredLines(stock, day));
  const duplicates = delivered
    .filter(isLostAtOwner)
    .sort((a, b) => b.shipped - a.shipped)
    .slice(0, plan.duplicates);
  for (const line of duplicates) line.received = line.due;
  const overdue = random
    .shuffled(stocks)
    .slice(0, plan.overdue)
    .map((stock): DueLine => {
      const [due, shipped] = [stock.lot * random.between(1, 4), day - random.between(45, 70)];
      // Ordinary deliveries count up from 0001AA, and never get this far.
      return { stock, lineItem: '8001AA', condition: 'A', due, received: 0, shipped };
    });
  const rows = [...delivered, ...overdue].map((line) => rowOf(ric, line));
  const nameOf = ({ stock, lineItem }: DueLine): { nsn: string; lineItem: string } => ({
    nsn: stock.item.nsn,
    lineItem,
  });
  return {
    batch: { ...table('due-ins', HEADER, rows), asOf: toIso(day) },
    duplicates: duplicates.map(nameOf),
    overdue: overdue.map(nameOf),
  };
}
