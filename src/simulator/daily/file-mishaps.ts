import { LAYOUTS, readField, withField } from '../../records/layouts.ts';
import type { Random } from '../random.ts';
import type { Dates } from '../schedule.ts';
import type { Extract, ExtractRow, FileName } from './extracts.ts';

export interface Occasion {
  whole: Extract;
  /** The same file of the cycle before. For balances, those of the previous cutoff under this cutoff's name. */
  stale: Extract | undefined;
  /** Balances taken a few days off the cutoff. */
  offDay: Extract | undefined;
  dates: Dates;
  random: Random;
}

interface FileMishap {
  files: readonly FileName[];
  /** Nothing is wrong with what arrives, so there is nothing to mend. */
  harmless?: true;
  /** What arrives in place of the whole file, in order. Null where it cannot happen to this file. */
  play(occasion: Occasion): Extract[] | null;
}

const BALANCES = ['balances', 'dzh'] as const;
const HISTORIES = ['owner-history', 'depot-history'] as const;
const ANY = [...BALANCES, ...HISTORIES];

const withRows = (extract: Extract, rows: ExtractRow[]): Extract => ({ ...extract, rows });

/** How many rows come before a cut. Half the cuts take only a few rows, which is the harder kind to notice. */
function cutAt({ whole: { rows }, random }: Occasion): number {
  return random.between(random.chance(0.5) ? Math.max(1, rows.length - 12) : 1, rows.length - 1);
}

function split(occasion: Occasion, append: boolean): Extract[] {
  const { whole } = occasion;
  const at = cutAt(occasion);
  return [withRows(whole, whole.rows.slice(0, at)), { ...withRows(whole, whole.rows.slice(at)), append }];
}

function withoutDays({ whole, dates, random }: Occasion, length: number): Extract[] | null {
  const from = random.chance(0.5) ? dates.windowStart : dates.previousCutoff + 1;
  const days = whole.rows.flatMap(({ day = 0 }) => (day >= from && day <= dates.cutoff ? day : []));
  if (days.length === 0) return null;
  const first = random.pick(days);
  const kept = whole.rows.filter(({ day = 0 }) => day < first || day >= first + length);
  return [withRows(whole, kept)];
}

function withOtherQuantity(file: FileName, row: ExtractRow, more: number): ExtractRow {
  if (file === 'balances') return { text: row.text.replace(/\d+(?=,N$)/, (held) => String(Number(held) + more)) };
  const [, last] = LAYOUTS[file === 'dzh' ? 'dzh' : 'transaction'].quantity;
  const digit = (Number(readField(row.text, [last, last])) + more) % 10;
  return { ...row, text: withField(row.text, [last, last], String(digit)) };
}

/** Up to three rows with a wrong quantity, often among the last: in a history, those are in the window. */
function changed(occasion: Occasion): Extract {
  const { whole, random } = occasion;
  const wrong = [cutAt(occasion), cutAt(occasion), cutAt(occasion)].slice(random.between(0, 2));
  const change = (row: ExtractRow): ExtractRow => withOtherQuantity(whole.file, row, random.between(1, 9));
  return withRows(
    whole,
    whole.rows.map((row, at) => (wrong.includes(at) ? change(row) : row)),
  );
}

/** What can happen to a file of at least two rows on its way to the service. */
export const FILE_MISHAPS = {
  'cut-short': { files: ANY, play: (occasion) => split(occasion, false).slice(0, 1) },
  'cut-in-a-record': {
    files: ANY,
    play(occasion) {
      const { whole, random } = occasion;
      const at = cutAt(occasion);
      const { text } = whole.rows[at] as ExtractRow;
      const stump = { text: text.slice(0, random.between(1, text.trimEnd().length - 1)) };
      return [withRows(whole, [...whole.rows.slice(0, at), stump])];
    },
  },
  doubled: { files: ANY, play: ({ whole }) => [withRows(whole, [...whole.rows, ...whole.rows])] },
  'appended-twice': { files: ANY, play: ({ whole }) => [whole, { ...whole, append: true }] },
  stale: { files: ANY, play: ({ stale }) => (stale ? [stale] : null) },
  'taken-on-another-day': { files: BALANCES, play: ({ offDay }) => (offDay ? [offDay] : null) },
  late: { files: [...ANY, 'violations'], play: () => [] },
  lost: { files: [...ANY, 'violations'], play: () => [] },
  split: { files: ANY, harmless: true, play: (occasion) => split(occasion, true) },
  'split-without-append': { files: ANY, play: (occasion) => split(occasion, false) },
  'resent-mended': { files: ANY, play: (occasion) => [changed(occasion), occasion.whole] },
  'resent-spoilt': { files: ANY, play: (occasion) => [occasion.whole, changed(occasion)] },
  'day-lost': { files: HISTORIES, play: (occasion) => withoutDays(occasion, 1) },
  'stretch-lost': { files: HISTORIES, play: (occasion) => withoutDays(occasion, occasion.random.between(2, 12)) },
} satisfies Record<string, FileMishap> as Record<string, FileMishap>;
