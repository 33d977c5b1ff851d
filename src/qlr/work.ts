import type { Stock } from '../blocks/bucket.ts';
import type { Comparison } from '../infloat/back-out.ts';
import type { Line } from '../records/result.ts';
import type { Hold } from './holds.ts';
import type { LineProof, Prover, RolledSides } from './line-proof.ts';
import type { Listed, OpenLine } from './lines.ts';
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

  /** Tests a line that would be adjusted by `difference`, and holds it if it does not roll forward. */
  prove(line: Line, rolled: RolledSides, difference: number, comparison?: Comparison): void {
    const proof = this.prover.prove(this.books, line, rolled, difference, comparison?.unmatched ?? []);
    if (proof) this.proofs.push(proof);
  }
}
