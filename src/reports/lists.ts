import type { Heading } from './listings.ts';
import { type Column, left, type Report, type ReportCell, rowsOf, type Sequence } from './table.ts';

export type ListField<Row> = [Column, (row: Row) => ReportCell];

/** A report with one row for each thing and no totals, so that a spreadsheet can add it up. */
export function listOf<Row>(
  id: string,
  title: string,
  fields: ListField<Row>[],
): (heading: Heading, rows: Sequence<Row>, captions?: string[]) => Report {
  return (heading, rows, captions = []) => ({
    ...{ id, title, captions, ...heading },
    columns: fields.map(([column]) => column),
    rows: rowsOf(rows, (row) => [{ cells: fields.map(([, cellOf]) => cellOf(row)) }]),
  });
}

export const yesOrNo = (value: boolean): string => (value ? 'yes' : 'no');

export const LINE: ListField<{ ric: string; nsn: string; condition: string }>[] = [
  [left('RIC', 3), ({ ric }) => ric],
  [left('Stock number', 16), ({ nsn }) => ({ nsn })],
  [left('Cond', 4), ({ condition }) => condition],
];
