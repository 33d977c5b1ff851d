import { pipeline } from 'node:stream/promises';
import type { Proof, SideProof } from '../qlr/proof-summary.ts';
import { plural } from '../records/collections.ts';
import type { Warning } from '../records/result.ts';
import { inPieces, type Sequence } from '../reports/table.ts';

const REJECTS_SHOWN = 20;

export async function print(text: Sequence<string>): Promise<void> {
  await pipeline(inPieces(text), process.stdout, { end: false });
}

/** One more member of a JSON object, a line for each value, since the whole may be too long for one string. */
export async function* jsonList<T>(
  name: string,
  values: Sequence<T>,
  toJson = (value: T): unknown => value,
): AsyncGenerator<string> {
  let separator = '\n';
  yield `,\n"${name}": [`;
  for await (const value of values) {
    yield separator + JSON.stringify(toJson(value));
    separator = ',\n';
  }
  yield '\n]';
}

/** A user's text must not steer the terminal. */
export const plain = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, ' ');

/** One line on whether the inputs are proven. What is wrong with them is in the warnings. */
export function proofText(proof: Proof | null | undefined): string {
  if (!proof || proof.policy === 'off') return '';
  if (!proof.opening) return 'Proof: none. There are no balances of an earlier cutoff to roll forward from.\n';
  const side = (name: string, counts: SideProof | null): string[] =>
    counts ? [`${name} ${counts.tested} tested, ${counts.broken} broken, ${counts.unproven} with no opening`] : [];
  return `Proof from ${proof.opening.cutoff}: ${[...side('owner', proof.owner), ...side('depot', proof.depot)].join('; ')}.\n`;
}

export interface Remarks {
  warnings: readonly Warning[];
  /** The rejects to show. Only the first few are needed. */
  rejects: readonly { kind: string; file?: string; line: number; message: string }[];
  rejected: number;
  /** Where to find them all. */
  moreRejects: string;
}

export function remarksText({ warnings, rejects, rejected, moreRejects }: Remarks): string {
  const lines = warnings.map(({ code, message }) => `Warning (${code}): ${message}`);
  if (rejected > 0) lines.push(`${plural(rejected, 'record was', 'records were')} rejected:`);
  for (const { kind, file = kind, line, message } of rejects.slice(0, REJECTS_SHOWN))
    lines.push(`  ${file}, line ${line}: ${message}`);
  if (rejected > REJECTS_SHOWN) lines.push(`  and ${rejected - REJECTS_SHOWN} more; ${moreRejects}.`);
  return lines.map((line) => `${plain(line)}\n`).join('');
}
