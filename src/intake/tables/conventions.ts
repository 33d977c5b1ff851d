/** Thrown for a value that reads two ways, while more of the file may yet show which is meant. */
export class Unsettled extends Error {}

/** One habit of whoever wrote a file, learnt from the values that can be read only one way. */
export class Convention<Choice extends string> {
  private first: Choice | null = null;
  private isMixed = false;
  private wasUsed = false;

  note(choice: Choice): void {
    if (this.first === null) this.first = choice;
    else if (choice !== this.first) this.isMixed = true;
  }

  /** `usual` stands in when the file shows nothing. Null when it shows both, or nothing and there is no usual way. */
  choose(usual: Choice | null): Choice | null {
    if (this.isMixed) return null;
    this.first ??= usual;
    this.wasUsed ||= this.first !== null;
    return this.first;
  }

  /** Whether values were settled one way before the file showed the other. */
  get isContradicted(): boolean {
    return this.wasUsed && this.isMixed;
  }
}

export class Conventions {
  readonly decimalMark = new Convention<'.' | ','>();
  readonly dateOrder = new Convention<'month-first' | 'day-first'>();
  /** A file that separates its cells with commas does not write decimals with them. */
  commaDelimited = false;
  /** The day that a workbook counts its dates from: 1899-12-30, unless it says 1904. */
  serialEpoch = -25_569;
  /** True while rows that were held back are read: by then, all the evidence within reach has been seen. */
  isSettling = false;

  waitForEvidence(): void {
    if (!this.isSettling) throw new Unsettled();
  }
}
