import type { Listed } from '../qlr/open-lines.ts';
import type { Tally } from '../qlr/tally.ts';
import type { Terms } from '../qlr/terms.ts';
import { toIso } from '../records/dates.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import { ERROR_KINDS, type ErrorKind, type Line, type LineList } from '../records/result.ts';
import { type Breakdown, type F024C, type F024E, f024c, f024e, goalFor } from './summaries.ts';
import { left, type Report, type ReportCell, type ReportRow, right, rowsOf, type Sequence } from './table.ts';

export const RUN_REPORTS = [
  'F-024A',
  'F-024B',
  'F-024C',
  'F-024D-1',
  'F-024D-2',
  'F-024E',
  'F-024F',
  'F-024G',
] as const;
export type RunReport = (typeof RUN_REPORTS)[number];

/** A finished run, wherever it is kept. */
export interface RunContents {
  terms: Terms;
  tally: Tally;
  lines(list: LineList): Sequence<Line>;
  listed(): Sequence<Listed>;
}

const TITLES: Record<RunReport, string> = {
  'F-024A': 'Location Reconciliation Error Listing',
  'F-024B': 'Location Reconciliation Quantity Discrepancies',
  'F-024C': 'Location Reconciliation Error Analysis',
  'F-024D-1': 'Transaction History Mismatches: Mandatory Actions',
  'F-024D-2': 'Transaction History Mismatches: Sampling',
  'F-024E': 'Location Reconciliation Accounting Adjustments',
  'F-024F': 'Transaction History Mismatches: Not Requiring Research',
  'F-024G': 'Transaction History Mismatches: Variance',
};

const ERROR_NAMES: Record<ErrorKind, string> = {
  'III-nsn': 'TYPE III - NSN',
  'III-manager': 'TYPE III - MANAGER',
  I: 'TYPE I - ON RECORD, NOT IN STORAGE',
  II: 'TYPE II - IN STORAGE, NOT ON RECORD',
  'III-unit': 'TYPE III - UNIT OF ISSUE',
  'III-condition': 'TYPE III - CONDITION CODE',
  'III-security': 'TYPE III - SECURITY CODE',
  'III-shelf-life': 'TYPE III - SHELF-LIFE CODE',
  'III-category': 'TYPE III - INVENTORY CATEGORY',
  IV: 'TYPE IV - QUANTITY (NOT IN THE RATE)',
};

export function summariesOf({ terms, tally }: Pick<RunContents, 'terms' | 'tally'>): {
  f024e: F024E | null;
  f024c: F024C;
} {
  return {
    f024e: terms.activity.accountable ? f024e(tally) : null,
    f024c: f024c(tally, goalFor(terms.activity, terms.policy)),
  };
}

export function reportsOf({ activity }: Terms): RunReport[] {
  return RUN_REPORTS.filter((name) => (activity.accountable ? name !== 'F-024B' : name <= 'F-024C'));
}

type Body = Pick<Report, 'columns' | 'rows' | 'doubleSpaced'>;
const row = (...cells: ReportCell[]): ReportRow => ({ cells });

function accountingAdjustments(report: F024E): Body {
  const section = <T>(title: string, figures: Breakdown<T>, cell: (figure: T) => ReportCell): ReportRow[] =>
    (
      [
        [title, figures.total],
        ['  D8B/D9B ADJUSTMENTS (APPLIED)', figures.applied],
        ['  CONDITION CODE L (NOT APPLIED)', figures.litigation],
        ['  INVALID CONDITION CODE (NOT APPLIED)', figures.invalidCondition],
      ] as const
    ).map(([label, { losses, gains, gross, net }]) => row(label, ...[losses, gains, gross, net].map(cell)));
  const { linesReconciled: lines, unitsReconciled: units, valueReconciled: value } = report;
  return {
    doubleSpaced: true,
    columns: [
      left('', 39),
      right('D9B losses', 18),
      right('D8B gains', 18),
      right('Gross adjustment', 18),
      right('Net adjustment', 18),
    ],
    rows: [
      ...section('ACCOUNTING ADJUSTMENTS', report.adjustments, (count) => count),
      ...section('UNITS ADJUSTED', report.units, (count) => count),
      ...section('ADJUSTMENTS DOLLAR VALUE', report.value, (money) => ({ money })),
      row('SUMMARY DATA', 'TOTAL ', 'PERCENT'),
      row('TOTAL LINES QUANTITY RECONCILED', lines.total, { percent: lines.percent }),
      row('TOTAL UNITS RECONCILED', units.total, { percent: units.percent }),
      row('TOTAL DOLLAR VALUE RECONCILED', { money: value.total }, { percent: value.percent }),
      row('TOTAL LINES PROCESSED (F-024C)', report.linesProcessed),
      row('PERCENT LINES WITH QUANTITY RECONCILED', null, { percent: report.percentLinesReconciled }),
    ],
  };
}

function errorAnalysis(report: F024C): Body {
  const verdict = report.meetsGoal === null ? null : report.meetsGoal ? 'MET' : 'NOT MET';
  return {
    columns: [left('Error category', 39), right('Total', 18), right('Net', 18)],
    rows: [
      ...ERROR_KINDS.map((kind) => row(ERROR_NAMES[kind], report.errors[kind].total, report.errors[kind].net)),
      row(),
      row('NSNS RECONCILED', report.stockNumbers),
      row('LINES NOT PROCESSED', report.linesNotProcessed),
      row('ACCURACY RATE', { percent: report.accuracyPercent }),
      row('GOAL', { percent: report.goalPercent }, verdict),
    ],
  };
}

function errorListing(listed: Sequence<Listed>): Body {
  return {
    columns: [
      left('DIC', 0),
      left('NSN', 0),
      left('Condition', 0),
      left('Quantity', 0),
      left('Code', 0),
      left('Record', 80),
      left('Remarks', 40),
    ],
    rows: rowsOf(listed, (record) => {
      const { quantity = null, code = null } = record.to === 'none' ? {} : record;
      return [
        row(record.dic, { nsn: record.nsn }, record.condition ?? null, quantity, code, record.image, record.remarks),
      ];
    }),
  };
}

const LINE_COLUMNS = [
  left('NSN', 15),
  left('CC', 2),
  left('Item name', 24),
  left('UI', 2),
  right('Owner qty', 12),
  right('Depot qty', 12),
];
const lineCells = (line: Line): ReportCell[] => [
  { nsn: line.nsn },
  line.condition,
  line.name ?? null,
  line.unitOfIssue,
  line.ownerQuantity,
  line.depotQuantity,
];

function quantityDiscrepancies(lines: Sequence<Line>): Body {
  return {
    columns: [...LINE_COLUMNS, right('Difference', 12), right('Value', 18)],
    rows: rowsOf(lines, (line) => [
      row(...lineCells(line), (line.depotQuantity ?? 0) - line.ownerQuantity, { money: line.value }),
    ]),
  };
}

function remarksOf({ outcome, offset }: Line): string {
  if (outcome === 'litigation') return 'NO ADJUSTMENT ON LITIGATION';
  if (outcome === 'invalid-condition') return 'INVALID CONDITION CODE';
  return offset ? `${offset} OFFSET BY D8B` : '';
}

/** Each adjustment, then its unmatched transactions, then its causes. Each kind of row has its own columns to add up. */
function mismatches(lines: Sequence<Line>): Body {
  const extra = ['Side', 'Document number', 'Effect', 'Date', 'Infloat', 'Record', 'Cause', 'Accounts for'];
  const blanks = (count: number): null[] => Array(count).fill(null);
  return {
    columns: [
      ...LINE_COLUMNS,
      left('DIC', 3),
      right('Adjustment', 12),
      right('Value', 16),
      left('Remarks', 27),
      ...extra.map((h) => left(h, 0)),
    ],
    rows: rowsOf(lines, (line) => {
      const key = lineCells(line).slice(0, 2);
      const dic = line.adjustment < 0 ? 'D9B' : 'D8B';
      return [
        row(...lineCells(line), dic, line.adjustment, { money: line.value }, remarksOf(line)),
        ...line.unmatched.map((u) => ({
          cells: [
            ...key,
            ...blanks(4),
            u.dic,
            ...blanks(3),
            u.side,
            u.documentNumber,
            u.effect,
            u.date,
            u.infloat ? 'Y' : 'N',
            u.image,
          ],
          text: `    ${u.side.toUpperCase()} ${u.image} ${u.date} ${String(u.effect).padStart(9)}${u.infloat ? ' INFLOAT' : ''}`,
        })),
        ...line.findings.map(({ cause, quantity, evidence }) => ({
          cells: [...key, ...blanks(9), evidence[0]?.documentNumber ?? null, ...blanks(4), cause, quantity],
          text: `    CAUSE ${cause.toUpperCase().padEnd(22)} ${String(quantity).padStart(9)}  ${evidence[0]?.documentNumber ?? ''}`,
        })),
        row(),
      ];
    }),
  };
}

export function noF024E({ activity }: Terms): Refusal {
  return refusal('not-accountable', `F-024E covers accountable activities only, and ${activity.ric} is not one.`);
}

function bodyOf(name: RunReport, run: RunContents): Body {
  if (name === 'F-024A') return errorListing(run.listed());
  if (name === 'F-024B') return quantityDiscrepancies(run.lines(name));
  if (name === 'F-024C') return errorAnalysis(summariesOf(run).f024c);
  if (name !== 'F-024E') return mismatches(run.lines(name));
  if (!run.terms.activity.accountable) throw noF024E(run.terms);
  return accountingAdjustments(f024e(run.tally));
}

export function runReport(name: RunReport, run: RunContents): Report {
  const { owner, activity, cutoff, postingDate } = run.terms;
  const about = `STORAGE ACTIVITY: ${activity.ric}  ${activity.name}    CUTOFF: ${toIso(cutoff)}`;
  const captions = name === 'F-024E' ? ['(MANAGEMENT CODE P)', about] : [about];
  return { id: name, title: TITLES[name], captions, owner, date: postingDate, ...bodyOf(name, run) };
}
