import { Counts, FAULTS, type FaultKind, type Score } from '../test/mishaps/score.ts';

/** So that one wrong file does not bury the rest under its hundreds of lines. */
const EXPLAINED_OF_A_RUN = 5;

const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

function heading(...names: string[]): void {
  console.log();
  row(...names);
  row(...names.map(() => '---'));
}

/** A file's mishap is named after the file, as in `dzh cut-short`. The table adds up the files. */
const kindOf = (mishap: string): string => mishap.replace(/^(balances|dzh|\w+-history|violations) /, 'file ');

function byKind(counts: Iterable<[string, number]>): Counts {
  const totals = new Counts();
  for (const [mishap, count] of counts) totals.add(kindOf(mishap), count);
  return totals;
}

export function printScore(score: Score): void {
  heading('Measure', 'Count');
  row('Mishaps', score.played.total);
  // Nobody watches these depots.
  for (const [kind, title] of Object.entries(FAULTS).filter(([name]) => !name.includes('item')))
    row(title, score.of(kind as FaultKind).length);

  const blamed = (...kinds: FaultKind[]): Counts =>
    byKind(score.of(...kinds).flatMap(({ mishaps }) => mishaps.map((mishap): [string, number] => [mishap, 1])));
  const columns = [
    byKind(score.alone),
    byKind(score.noticedAlone),
    blamed('silent'),
    blamed('silent-first-run', 'silent-unprovable', 'let-through-first-run'),
    blamed('let-through', 'after-mending', 'untold'),
  ];
  heading(
    'Mishap',
    'Played',
    'Alone',
    'Warned, of those',
    'False, no warning',
    'False, with no proof to be had',
    'False, warned',
  );
  for (const [kind, count] of [...byKind(score.played)].sort()) row(kind, count, ...columns.map((c) => c.of(kind)));
  console.log('\nA false adjustment counts under each mishap that bore on its run.');

  const events = new Counts(score.events);
  for (const { kind, summary } of score.of('false-alarm', 'false-hold'))
    events.add(`${kind}: ${/: (\S+)/.exec(summary)?.[1]}`);
  heading('Event', 'Count');
  for (const [event, count] of [...events].sort()) row(event, count);
}

export async function printFaults({ faults }: Score): Promise<void> {
  const shown = new Counts();
  for (const { kind, summary, mishaps, explain } of faults) {
    const run = `${kind} ${/^seed \d+/.exec(summary)} ${/\d{4}-\d\d-\d\d/.exec(summary)}`;
    shown.add(run);
    const story = shown.of(run) <= EXPLAINED_OF_A_RUN ? `\n${await explain()}` : '';
    console.log(`\n## ${kind}: ${summary} [${mishaps.join(', ')}]${story}`);
  }
}
