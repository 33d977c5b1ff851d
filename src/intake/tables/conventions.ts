import type { MappingSettings } from '../../records/mapping.ts';

/** Thrown for a value that reads two ways, while more of the file may yet show which is meant. */
export class Unsettled extends Error {}

/** One habit of whoever wrote a file, learnt from the values that can be read only one way. */
export class Convention<Choice extends string> {
  private first: Choice | null = null;
  private isMixed = false;
  private wasUsed = false;

  /** `given` is a mapping's word, which nothing in the file overrules. */
  constructor(readonly given: Choice | undefined) {}

  note(choice: Choice): void {
    if (this.given) return;
    if (this.first === null) this.first = choice;
    else if (choice !== this.first) this.isMixed = true;
  }

  /** `usual` stands in when the file shows nothing. Null when it shows both, or nothing and there is no usual way. */
  choose(usual: Choice | null): Choice | null {
    if (this.given) return this.given;
    if (this.isMixed) return null;
    this.first ??= usual;
    this.wasUsed ||= this.first !== null;
    return this.first;
  }

  get isUnknown(): boolean {
    return this.first === null && !this.given;
  }

  /** Whether values were settled one way before the file showed the other. */
  get isContradicted(): boolean {
    return this.wasUsed && this.isMixed;
  }
}

export class Conventions {
  readonly decimalMark: Convention<'.' | ','>;
  readonly dateOrder: Convention<'month-first' | 'day-first'>;
  /** Whether a quantity has been written as 7, and one as 2,500. With both, 2,000 is no 2 with three decimals. */
  readonly quantities = { bare: false, thousandsComma: false };
  /** A file that separates its cells with commas does not write decimals with them. */
  commaDelimited = false;
  /** The day that a workbook counts its dates from: 1899-12-30, unless it says 1904. */
  serialEpoch = -25_569;
  /** True while rows that were held back are read: by then, all the evidence within reach has been seen. */
  isSettling = false;

  constructor({ decimalMark, dateOrder }: MappingSettings) {
    this.decimalMark = new Convention(decimalMark);
    this.dateOrder = new Convention(dateOrder);
  }

  waitForEvidence(): void {
    if (!this.isSettling) throw new Unsettled();
  }
}
