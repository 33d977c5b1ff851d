import type { Item, OwnerBalance } from '../records/model.ts';

// The stored form of items and owner balances: a line each, fields parted by tabs, the stock number first.

const NOT_CARRIED = '?';

export function itemLine(item: Item): string {
  const codes = `${item.securityCode}\t${item.shelfLifeCode ?? NOT_CARRIED}\t${item.inventoryCategory}\t${item.keyCode}`;
  const prices = `${item.standardPriceCents}\t${item.acquisitionCostCents}`;
  const rest = `${item.replacedBy}\t${item.managerRic}\t${item.backordered ? 'Y' : ''}\t${item.name}`;
  return `${item.nsn}\t${item.unit}\t${prices}\t${codes}\t${rest}\n`;
}

export function balanceLine({ nsn, purpose, condition, quantity, underInventory }: OwnerBalance): string {
  return `${nsn}\t${purpose}\t${condition}\t${underInventory ? 'Y' : ''}\t${quantity}\n`;
}

class Fields {
  constructor(
    private readonly text: string,
    public at = 0,
  ) {}

  next(end = '\t'): string {
    const stop = this.text.indexOf(end, this.at);
    if (stop < 0) throw new Error('A stored chunk is damaged: a line is cut short');
    const field = this.text.slice(this.at, stop);
    this.at = stop + 1;
    return field;
  }
}

function nextItem(fields: Fields): Item {
  const item: Item = {
    nsn: fields.next(),
    unit: fields.next(),
    standardPriceCents: Number(fields.next()),
    acquisitionCostCents: Number(fields.next()),
    securityCode: fields.next(),
    shelfLifeCode: fields.next(),
    inventoryCategory: fields.next(),
    keyCode: fields.next(),
    replacedBy: fields.next(),
    managerRic: fields.next(),
    backordered: fields.next() === 'Y',
    name: fields.next('\n'),
  };
  if (item.shelfLifeCode === NOT_CARRIED) item.shelfLifeCode = null;
  return item;
}

function nextBalance(fields: Fields): OwnerBalance {
  return {
    nsn: fields.next(),
    purpose: fields.next(),
    condition: fields.next(),
    underInventory: fields.next() === 'Y',
    quantity: Number(fields.next('\n')),
  };
}

function readLines<T>(texts: readonly string[], next: (fields: Fields) => T, only?: string): T[] {
  const found: T[] = [];
  for (const text of texts) {
    if (only === undefined) {
      for (const fields = new Fields(text); fields.at < text.length; ) found.push(next(fields));
      continue;
    }
    for (let at = text.indexOf(`${only}\t`); at >= 0; at = text.indexOf(`${only}\t`, at + 1)) {
      if (at === 0 || text[at - 1] === '\n') found.push(next(new Fields(text, at)));
    }
  }
  return found;
}

/** In the order stored; `only` names the one stock number wanted. */
export const readItems = (texts: readonly string[], only?: string): Item[] => readLines(texts, nextItem, only);

export const readBalances = (texts: readonly string[], only?: string): OwnerBalance[] =>
  readLines(texts, nextBalance, only);

export const stockNumbersIn = (text: string): string[] => text.match(/^[^\t\n]+/gm) ?? [];
