import type { Item, OwnerBalance } from '../records/model.ts';

import { readDigits } from '../records/quantity.ts';
import { gapsOfWholeRow, type ItemRow, updateItem } from '../records/updates.ts';

// The stored form of items and owner balances: a line each, fields separated by tabs, the stock number first.
// An item's gaps follow its Y for backorders, and a balance's unit comes last. Lines that 0.2.0 stored have neither.

const NOT_CARRIED = '?';
const [TAB, NEWLINE, ZERO, YES] = [9, 10, 48, 89];

/** More bytes than any line takes, not counting an item's name. */
const LONGEST_CODES = 160;

/** Writes lines as UTF-8 bytes. A string for each would keep the collector busy for as long as a segment is held. */
export class LineWriter {
  private bytes = Buffer.allocUnsafe(2 * LONGEST_CODES);
  private at = 0;

  get written(): Buffer {
    return this.bytes.subarray(0, this.at);
  }

  /** Returns the line's length. */
  writeItem(item: Item, gaps: number): number {
    const start = this.makeRoom(LONGEST_CODES + 3 * item.name.length);
    this.text(item.nsn).text(item.unit).number(item.standardPriceCents).number(item.acquisitionCostCents);
    this.text(item.securityCode)
      .text(item.shelfLifeCode ?? NOT_CARRIED)
      .text(item.inventoryCategory)
      .text(item.keyCode);
    this.text(item.replacedBy).text(item.managerRic);
    if (item.backordered) this.bytes[this.at++] = YES;
    this.number(gaps).text(item.name);
    return this.endLine() - start;
  }

  writeBalance({ nsn, purpose, condition, quantity, underInventory, unit }: OwnerBalance): number {
    const start = this.makeRoom(LONGEST_CODES);
    this.text(nsn)
      .text(purpose)
      .text(condition)
      .text(underInventory ? 'Y' : '')
      .number(quantity);
    if (unit) this.text(unit);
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

  /** Takes a Y off the front of the next field, if it has one. */
  yes(): boolean {
    const isYes = this.text.charCodeAt(this.at) === YES;
    if (isYes) this.at++;
    return isYes;
  }

  /** Null for an empty field. */
  optionalNumber(): number | null {
    const start = this.at;
    const end = this.skip();
    return end === start ? null : readDigits(this.text, start, end);
  }

  /** '' when the line has ended. */
  optionalLast(): string {
    return this.text.charCodeAt(this.at - 1) === TAB ? this.next() : '';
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

const NO_GAPS_STORED = -1;

function nextItem(fields: Fields): ItemRow {
  const item: ItemRow = {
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
    backordered: fields.yes(),
    gaps: fields.optionalNumber() ?? NO_GAPS_STORED,
    name: fields.next(),
  };
  if (item.shelfLifeCode === NOT_CARRIED) item.shelfLifeCode = null;
  if (item.gaps === NO_GAPS_STORED) item.gaps = gapsOfWholeRow(item);
  return item;
}

function nextBalance(fields: Fields): OwnerBalance {
  return {
    nsn: fields.next(),
    purpose: fields.next(),
    condition: fields.next(),
    underInventory: fields.next() === 'Y',
    quantity: fields.number(),
    unit: fields.optionalLast(),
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
export const readItemRows = (texts: readonly string[], only?: string): ItemRow[] => readLines(texts, nextItem, only);

/** An item as it stands after each of its rows, so that a stock number's last is the one in force. */
export function readItems(texts: readonly string[], only?: string): Item[] {
  const known = new Map<string, ItemRow>();
  return readItemRows(texts, only).map((row) => {
    const updated = updateItem(known.get(row.nsn), row);
    known.set(row.nsn, updated);
    const { gaps: _gaps, ...item } = updated;
    return item;
  });
}

export const readBalances = (texts: readonly string[], only?: string): OwnerBalance[] =>
  readLines(texts, nextBalance, only);

export const stockNumbersIn = (text: string): string[] => text.match(/^[^\t\n]+/gm) ?? [];

/** The same texts with only some stock numbers' lines. One pass is quicker than a search for each. */
export function narrowedTo(texts: readonly string[], stockNumbers: ReadonlySet<string>): string[] {
  return texts.map((text) => {
    let kept = '';
    for (let at = 0, end = 0; at < text.length; at = end) {
      end = text.indexOf('\n', at) + 1 || text.length;
      if (stockNumbers.has(text.slice(at, text.indexOf('\t', at)))) kept += text.slice(at, end);
    }
    return kept;
  });
}
