import { LAYOUTS, readField, withField } from '../../records/layouts.ts';
import { garble } from '../files.ts';

/** What arrives of a file of counts. */
export interface CountsArrival {
  files: { records: string[]; expectedCount?: number }[];
  daysLate?: number;
}

const firstHalf = (whole: readonly string[]): string[] => whole.slice(0, whole.length >> 1);

const everyFifth = (whole: readonly string[], change: (record: string) => string[]): CountsArrival => ({
  files: [{ records: whole.flatMap((record, at) => (at % 5 === 0 ? change(record) : record)) }],
});

function inDozens(record: string): string {
  const { unit, quantity } = LAYOUTS.dka;
  const dozens = Math.floor(Number(readField(record, quantity)) / 12);
  return withField(withField(record, unit, 'DZ'), quantity, String(dozens).padStart(10, '0'));
}

export const COUNT_MISHAPS = {
  late: (whole) => ({ files: [{ records: whole }], daysLate: 8 }),
  'too late': (whole) => ({ files: [{ records: whole }], daysLate: 30 }),
  'cut short, with its count': (whole) => ({ files: [{ records: firstHalf(whole), expectedCount: whole.length }] }),
  'cut short, with no count': (whole) => ({ files: [{ records: firstHalf(whole) }] }),
  'sent twice': (whole) => ({ files: [{ records: whole }, { records: whole.toReversed() }] }),
  'with doubled records': (whole) => everyFifth(whole, (record) => [record, record]),
  lost: () => ({ files: [] }),
  'in another unit': (whole) => everyFifth(whole, (record) => [inDozens(record)]),
  'with garbled records': (whole) => everyFifth(whole, (record) => [garble(record)]),
} satisfies Record<string, (whole: string[]) => CountsArrival>;

export type CountMishap = keyof typeof COUNT_MISHAPS;
