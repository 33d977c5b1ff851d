import { appendFileSync, closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Random } from '../src/simulator/random.ts';

/** Gathers lines and writes them in large pieces. */
export class LineFile {
  readonly #file: number;
  #lines: string[] = [];

  constructor(readonly path: string) {
    this.#file = openSync(path, 'w');
  }

  add(line: string): void {
    if (this.#lines.push(line) >= 500) this.#flush();
  }

  close(): void {
    this.#flush();
    closeSync(this.#file);
  }

  #flush(): void {
    if (this.#lines.length > 0) writeFileSync(this.#file, `${this.#lines.join('\n')}\n`, 'latin1');
    this.#lines = [];
  }
}

/** Shuffles more lines than memory holds: deals them onto piles on disk, then shuffles one pile at a time. */
export class Deck {
  size = 0;
  readonly #piles: LineFile[];

  constructor(
    private readonly path: string,
    piles: number,
    private readonly random: Random,
  ) {
    this.#piles = Array.from({ length: piles }, (_, pile) => new LineFile(`${path}.pile${pile}`));
  }

  add(line: string): void {
    this.size++;
    this.random.pick(this.#piles).add(line);
  }

  appendToFile(): void {
    for (const pile of this.#piles) {
      pile.close();
      const lines = readFileSync(pile.path, 'latin1').split('\n').slice(0, -1);
      if (lines.length > 0) appendFileSync(this.path, `${this.random.shuffled(lines).join('\n')}\n`, 'latin1');
      rmSync(pile.path);
    }
  }
}
