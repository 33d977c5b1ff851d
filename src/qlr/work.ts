import type { Stock } from '../chunks/bucket.ts';
import type { Line } from '../records/result.ts';
import type { Hold } from './holds.ts';
import type { LineProof, Prover, Trial } from './line-proof.ts';
import type { Listed, OpenLine } from './open-lines.ts';
import type { StockBooks } from './stock-books.ts';

/** One stock number while it is being reconciled. */
export class StockWork {
  /** The lines that are processed. */
  lines: OpenLine[] = [];
  /** Its rows of F-024A. */
  readonly listed: Listed[] = [];
  readonly proofs: LineProof[] = [];

  constructor(
    readonly stock: Stock,
    readonly books: StockBooks,
    readonly holds: readonly Hold[],
    private readonly prover: Prover,
  ) {}

  /** Tests a line that would be adjusted, and holds it if it does not roll forward. */
  prove(line: Line, trial: Trial): void {
    const proof = this.prover.prove(this.books, line, trial);
    if (proof) this.proofs.push(proof);
  }
}
