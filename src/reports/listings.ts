import type { Day } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Reject } from '../records/model.ts';
import { left, type Report, right, rowsOf, type Sequence } from './table.ts';

// Reports of what was received, before any run.

export interface Heading {
  owner: string;
  date: Day;
}

type ListedReject = Pick<Reject, 'line' | 'code' | 'message' | 'record' | 'nsn'> & {
  kind: string;
  batchId?: number;
  status?: string;
};

export function rejectListing(heading: Heading, rejects: Sequence<ListedReject>): Report {
  return {
    ...{ id: 'F-122', title: 'Controlled Violation Listing', captions: [], ...heading },
    columns: [
      right('Batch', 7),
      left('Kind', 14),
      right('Line', 11),
      left('Status', 10),
      left('VRC', 3),
      left('Code', 24),
      left('NSN', 15),
      left('Record', 0),
      left('Message', 0),
    ],
    rows: rowsOf(rejects, ({ batchId = null, kind, line, status = 'open', code, nsn, record, message }) => [
      {
        cells: [
          batchId,
          kind,
          line,
          status,
          code === 'unknown-activity' ? 'AB' : '',
          code,
          nsn === null ? null : { nsn },
          record,
          message,
        ],
      },
      { cells: [], text: `    ${record}` },
      { cells: [], text: `    ${message}` },
    ]),
  };
}

export interface DzhCount {
  ric: string;
  cutoff: string;
  /** Distinct consecutive numbers, or distinct records where they have none; rejected ones too. */
  received: number;
  stockNumbers: number;
  announced: number | null;
}

export function dzhSummary(heading: Heading, counts: Sequence<DzhCount>): Report {
  return {
    ...{ id: 'F-203A', title: 'Location Reconciliation DIC DZH Summary', captions: [], ...heading },
    columns: [left('RIC', 5), left('Cutoff', 12), right('DZH received', 16), right('NSNs', 16), right('Announced', 16)],
    rows: rowsOf(counts, (c) => [{ cells: [c.ric, c.cutoff, c.received, c.stockNumbers, c.announced] }]),
  };
}

export interface ReceivedRecord {
  batchId: number;
  ric: string;
  nsn: string;
  /** A DZH's cutoff, or the day of a DZK's transaction. */
  date: string;
  image: string;
}

function received(
  records: Sequence<ReceivedRecord>,
  pageOf: (record: ReceivedRecord) => string,
): Pick<Report, 'columns' | 'rows'> {
  return {
    columns: [left('NSN', 0), left('RIC', 0), left('Record', 80), left('Date', 10), right('Batch', 8)],
    rows: rowsOf(records, (r) => [{ cells: [{ nsn: r.nsn }, r.ric, r.image, r.date, r.batchId], group: pageOf(r) }]),
  };
}

export function dzhDetail(heading: Heading, records: Sequence<ReceivedRecord>): Report {
  const title = 'Location Reconciliation DIC DZH Detail';
  return { id: 'F-203B', title, captions: [], ...heading, ...received(records, () => '') };
}

/** Appendix F-467: double-spaced, with a page for each stock number. */
export function historyTransmittals(heading: Heading, records: Sequence<ReceivedRecord>): Report {
  const title = 'Transaction History Transmittals';
  return {
    id: 'F-467',
    title,
    captions: [],
    doubleSpaced: true,
    ...heading,
    ...received(records, (record) => record.nsn),
  };
}

/** The appendix's sequence. The date is given whole, so that it sorts across the end of a decade. */
export function transmittalOrder(image: string, date: string): string {
  const { nsn, ricFrom, historyCode, dic, condition } = LAYOUTS.dzk;
  return (
    [nsn, ricFrom, historyCode, dic, condition]
      .map(([from, to]) => readField(image, [from, to]).padEnd(to - from + 1))
      .join('') + date
  );
}
