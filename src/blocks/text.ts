import type { Item, OwnerBalance } from '../records/model.ts';

import { readDigits } from '../records/quantity.ts';

// The stored form of items and owner balances: a line each, fields parted by tabs, the stock number first.

const NOT_CARRIED = '?';
const [TAB, NEWLINE, ZERO] = [9, 10, 48];

/** More than any line takes, its name aside. */
const LONGEST_CODES = 160;

/** Writes lines as UTF-8 bytes. A string for each would keep the collector busy for as long as a segment is held. */
export class LineWriter {
  private bytes = Buffer.allocUnsafe(2 * LONGEST_CODES);
  private at = 0;

  get written(): Buffer {
    return this.bytes.subarray(0, this.at);
  }

  /** Returns the line's length. */
  writeItem(item: Item): number {
    const start = this.makeRoom(LONGEST_CODES + 3 * item.name.length);
    this.text(item.nsn).text(item.unit).number(item.standardPriceCents).number(item.acquisitionCostCents);
    this.text(item.securityCode)
      .text(item.shelfLifeCode ?? NOT_CARRIED)
      .text(item.inventoryCategory)
      .text(item.keyCode);
    this.text(item.replacedBy)
      .text(item.managerRic)
      .text(item.backordered ? 'Y' : '')
      .text(item.name);
    return this.endLine() - start;
  }

  writeBalance({ nsn, purpose, condition, quantity, underInventory }: OwnerBalance): number {
    const start = this.makeRoom(LONGEST_CODES);
    this.text(nsn)
      .text(purpose)
      .text(condition)
      .text(underInventory ? 'Y' : '')
      .number(quantity);
    return this.endLine() - start;
  }

  private makeRoom(length: number): number {
    if (this.at + length > this.bytes.length) this.bytes = Buffer.concat([this.written], 2 * (this.at + length));
    return this.at;
  }

  private text(value: string): this {
    const { bytes } = this;
    let { at } = this;
    for (let i = 0; i < value.length; i++) {
      const code = value.charCodeAt(i);
      if (code > 127 || code <= NEWLINE) {
        at += bytes.write(value.slice(i).replace(/\p{Cc}/gu, ' '), at);
        break;
      }
      bytes[at++] = code;
    }
    bytes[at] = TAB;
    this.at = at + 1;
    return this;
  }

  private number(value: number): this {
    let digits = 1;
    for (let limit = 10; value >= limit; limit *= 10) digits++;
    for (let place = digits - 1, left = value; place >= 0; place--) {
      const tens = Math.floor(left / 10);
      this.bytes[this.at + place] = ZERO + left - 10 * tens;
      left = tens;
    }
    this.at += digits;
    this.bytes[this.at++] = TAB;
    return this;
  }

  private endLine(): number {
    this.bytes[this.at - 1] = NEWLINE;
    return this.at;
  }
}

class Fields {
  constructor(
    private readonly text: string,
    public at = 0,
  ) {}

  next(): string {
    const start = this.at;
    return this.text.slice(start, this.skip());
  }

  number(): number {
    const start = this.at;
    const value = readDigits(this.text, start, this.skip());
    if (value === null) throw new Error('A stored chunk is damaged: a number is missing');
    return value;
  }

  /** Moves on to the next field, and returns where this one ends. */
  private skip(): number {
    const { text } = this;
    let end = this.at;
    while (end < text.length && text.charCodeAt(end) > NEWLINE) end++;
    this.at = end + 1;
    return end;
  }
}

function nextItem(fields: Fields): Item {
  const item: Item = {
    nsn: fields.next(),
    unit: fields.next(),
    standardPriceCents: fields.number(),
    acquisitionCostCents: fields.number(),
    securityCode: fields.next(),
    shelfLifeCode: fields.next(),
    inventoryCategory: fields.next(),
    keyCode: fields.next(),
    replacedBy: fields.next(),
    managerRic: fields.next(),
    backordered: fields.next() === 'Y',
    name: fields.next(),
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
    quantity: fields.number(),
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
