import type { Tally } from '../qlr/tally.ts';
import { plural, sum } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { type Cents, dollars } from '../records/money.ts';
import { OUTCOMES } from '../records/result.ts';
import type { FinishedRun } from '../runs/finish.ts';

const count = (number: number): string => number.toLocaleString('en-US');

/** A total and what it is made of, as in "12: 9 balanced, 3 adjusted". */
function breakdown(parts: [name: string, number: number | undefined][]): string {
  const present = parts.filter(([, number]) => number);
  if (present.length === 0) return 'none';
  const total = sum(present, ([, number = 0]) => number);
  return `${count(total)}: ${present.map(([name, number = 0]) => `${count(number)} ${name}`).join(', ')}`;
}

function adjustmentsOf({ adjustments: { applied } }: Tally): [lines: string, value: string] {
  const { gains, losses } = applied;
  if (gains.lines + losses.lines === 0) return ['none', dollars(0n)];
  const net: Cents = gains.cents - losses.cents;
  return [
    `${count(gains.lines + losses.lines)}: ${plural(gains.lines, 'gain')}, ${plural(losses.lines, 'loss', 'losses')}`,
    `${dollars(gains.cents + losses.cents)} gross, a net ${net < 0n ? `loss of ${dollars(-net)}` : `gain of ${dollars(net)}`}`,
  ];
}

/** What a run comes to, in a few plain lines. */
export function headline({ terms, tally, warnings }: FinishedRun): string {
  const [adjustments, value] = adjustmentsOf(tally);
  const rows = [
    ['Lines', breakdown(OUTCOMES.map((outcome) => [outcome, tally.outcomes[outcome]]))],
    ['Adjustments', adjustments],
    ['Value', value],
    ['Held', breakdown(Object.entries(tally.reasons).sort())],
    [
      'Warnings',
      warnings.length === 0 ? 'none' : `${warnings.length}, at the end: ${warnings.map(({ code }) => code).join(', ')}`,
    ],
  ];
  const title = `${terms.activity.ric} at the cutoff of ${toIso(terms.cutoff)}`;
  return `${title}\n${rows.map(([name, text]) => `  ${name?.padEnd(13)}${text}\n`).join('')}\n`;
}
