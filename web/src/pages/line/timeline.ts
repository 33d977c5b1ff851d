import type { Schemas } from '../../api/client.ts';

export type Line = Schemas['DrillDown'];
export type Entry = Schemas['HistoryEntry'];
export type Finding = Line['findings'][number];
export type Evidence = Finding['evidence'][number];

export const BANDS = ['before', 'period', 'window', 'after'] as const;
export type Band = (typeof BANDS)[number];

/** A matched pair, or one side's record alone. */
export interface Row {
  id: string;
  date: string;
  band: Band;
  owner?: Entry;
  depot?: Entry;
}

export interface Timeline {
  rows: Row[];
  /** The record of the histories that a piece of evidence is. A violation is in neither history. */
  entryOf: Map<Evidence, Entry>;
  /** The findings that cite a record, by its id. */
  citing: Map<string, Finding[]>;
}

export const isLoose = ({ status }: Entry): boolean => status === 'unmatched' || status === 'infloat';
export const entriesOf = ({ owner, depot }: Row): Entry[] => [owner, depot].filter((entry) => entry !== undefined);

const identity = ({ side, date, effect, image }: Entry | Evidence): string => `${side} ${date} ${effect} ${image}`;

/** Identical records are separate transactions, so each piece of evidence takes a copy that no other has taken. */
function linkEvidence(entries: Entry[], findings: Finding[]): Pick<Timeline, 'entryOf' | 'citing'> {
  const copies = new Map<string, Entry[]>();
  for (const entry of entries) copies.set(identity(entry), [...(copies.get(identity(entry)) ?? []), entry]);
  const entryOf: Timeline['entryOf'] = new Map();
  const citing: Timeline['citing'] = new Map();
  for (const finding of findings) {
    for (const evidence of finding.evidence) {
      if (evidence.role === 'violation') continue;
      const all = copies.get(identity(evidence)) ?? [];
      const alone = all.filter(({ partner }) => partner === null);
      const entry = alone.find(({ id }) => !citing.has(id)) ?? alone[0] ?? all[0];
      if (!entry) continue;
      entryOf.set(evidence, entry);
      citing.set(entry.id, [...new Set([...(citing.get(entry.id) ?? []), finding])]);
    }
  }
  return { entryOf, citing };
}

function bandOf(date: string, run: Line['run']): Band {
  if (date < run.periodStart) return 'before';
  if (date > run.cutoff) return 'after';
  return run.accountable && date >= run.windowStart ? 'window' : 'period';
}

export function timelineOf({ history, findings, run }: Pick<Line, 'history' | 'findings' | 'run'>): Timeline {
  const depotById = new Map(history.depot.map((entry) => [entry.id, entry]));
  const sides: Pick<Row, 'owner' | 'depot'>[] = [
    ...history.owner.map((owner) => ({ owner, depot: depotById.get(owner.partner ?? '') })),
    ...history.depot.filter(({ partner }) => partner === null).map((depot) => ({ depot })),
  ];
  const rows = sides.map(({ owner, depot }) => {
    const first = (owner && (!depot || owner.date <= depot.date) ? owner : depot) as Entry;
    return { id: first.id, date: first.date, band: bandOf(first.date, run), owner, depot };
  });
  rows.sort((a, b) => a.date.localeCompare(b.date));
  return { rows, ...linkEvidence([...history.owner, ...history.depot], findings) };
}

export type Stretch = { fold: false; row: Row } | { fold: true; rows: Row[] };

/** Folds each stretch of at least `least` rows in which there is nothing to see. */
export function folded(rows: Row[], matters: (row: Row) => boolean, least: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (const row of rows) {
    const last = stretches.at(-1);
    if (matters(row)) stretches.push({ fold: false, row });
    else if (last?.fold) last.rows.push(row);
    else stretches.push({ fold: true, rows: [row] });
  }
  return stretches.flatMap((stretch): Stretch[] =>
    stretch.fold && stretch.rows.length < least ? stretch.rows.map((row) => ({ fold: false, row })) : [stretch],
  );
}
