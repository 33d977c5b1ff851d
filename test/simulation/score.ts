import type { Cause, Line } from '../../src/records/result.ts';
import type { TrueCause, Truth } from '../../src/simulator/index.ts';

export interface Miss {
  nsn: string;
  condition: string;
  planted: string[];
  named: string[];
}

/** Each cause with its total on the line. The engine may give one finding for several records, or one for each. */
function totals(causes: readonly TrueCause[]): Map<Cause, number> {
  const byCause = new Map<Cause, number>();
  for (const { cause, quantity } of causes) byCause.set(cause, (byCause.get(cause) ?? 0) + quantity);
  return byCause;
}

const lacking = (from: Map<Cause, number>, other: Map<Cause, number>): [Cause, number][] =>
  [...from].filter(([cause, quantity]) => other.get(cause) !== quantity).sort();

/** A planted cause is named rightly when the line's findings of that cause add up to exactly its quantity. */
export class Score {
  readonly byCause = new Map<Cause, { planted: number; right: number }>();
  /** Lines with any cause missed, or any claimed that was not planted. */
  readonly misses: Miss[] = [];
  lines = 0;

  /** Takes the lines on which no more than `mostFaults` causes move the adjustment. */
  add(truth: Truth, lines: readonly Line[], mostFaults: number): void {
    const findings = new Map(lines.map((line) => [line.nsn + line.condition, line.findings]));
    for (const { nsn, condition, causes } of truth.lines) {
      if (causes.filter(({ quantity }) => quantity !== 0).length > mostFaults) continue;
      this.lines++;
      const planted = totals(causes);
      const named = totals(findings.get(nsn + condition) ?? []);
      for (const [cause, quantity] of planted) {
        const count = this.byCause.get(cause) ?? { planted: 0, right: 0 };
        this.byCause.set(cause, {
          planted: count.planted + 1,
          right: count.right + Number(named.get(cause) === quantity),
        });
      }
      const [missed, claimed] = [lacking(planted, named), lacking(named, planted)];
      if (missed.length + claimed.length === 0) continue;
      const spell = (pairs: [Cause, number][]): string[] => pairs.map((pair) => pair.join(' '));
      this.misses.push({ nsn, condition, planted: spell(missed), named: spell(claimed) });
    }
  }

  get causes(): { planted: number; right: number } {
    const counts = [...this.byCause.values()];
    return {
      planted: counts.reduce((total, { planted }) => total + planted, 0),
      right: counts.reduce((total, { right }) => total + right, 0),
    };
  }
}
