import type { Heading } from './listings.ts';
import { left, type Report, right } from './table.ts';

export interface ClassTotal {
  ric: string;
  /** Null for cases that were given none. */
  errorClass: string | null;
  name: string;
  closed: number;
  resolved: number;
  /** Of both, those finished after their due date. */
  late: number;
  /** The adjustments as posted, and what corrections have left of them. */
  value: string;
  remainingValue: string;
}

export function errorClassReport(heading: Heading, quarter: string, totals: readonly ClassTotal[]): Report {
  return {
    ...{ id: 'ERROR-CLASSES', title: 'Finished Cases by Error Class', captions: [`QUARTER: ${quarter}`], ...heading },
    columns: [
      ...[left('RIC', 3), left('Code', 0), left('Error class', 52)],
      ...[
        right('Closed', 8),
        right('Resolved', 9),
        right('Late', 8),
        right('As posted', 18),
        right('Left standing', 18),
      ],
    ],
    rows: totals.map(({ ric, errorClass, name, closed, resolved, late, value, remainingValue }) => ({
      cells: [ric, errorClass, name, closed, resolved, late, { money: value }, { money: remainingValue }],
    })),
  };
}
