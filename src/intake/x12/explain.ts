import { LAYOUTS, readField } from '../../records/layouts.ts';
import type { RejectClues } from '../../records/model.ts';
import { excerpt, type TransactionSet } from '../../x12/envelope.ts';
import { segment } from '../../x12/writing.ts';
import type { BatchReader, Seen } from '../batch-reader.ts';
import { streamOf } from '../records/clues.ts';
import { NO_DAY } from '../records/fields.ts';
import { columnName } from '../tables/columns.ts';
import type { Origin } from './elements.ts';
import type { Nature, X12Records } from './record-reader.ts';
import type { RecordScope } from './scope.ts';

// How a record is shown to a person: in a reject, a preview or a trace.

/** It stands for a character that our delimiters would break on, and no field accepts it. */
const UNREADABLE = '\uFFFD';
/** Every reject keeps its heading, so a heading of great size would be kept a hundred thousand times. */
const LONGEST_ELEMENT = 80;
/** The longest element of an ISA. */
const ISA_ID = 15;
const MOST_ELEMENTS = 32;
const LONGEST_RECORD = 8192;

/** Such as W1902. */
export const elementName = ({ segments }: TransactionSet, { segment: at, element }: Origin): string =>
  `${excerpt(segments.text(at, 0))}${String(element).padStart(2, '0')}`;

export const setName = ({ interchange, segments }: TransactionSet): string =>
  `interchange ${excerpt(interchange.number)}, set ${excerpt(segments.text(0, 2))}`;

/** Reads the record again, to learn which element each field came from. */
export function originsOf(records: X12Records): Map<string, Origin> {
  const origins = new Map<string, Origin>();
  records.elements.origins = origins;
  records.fill();
  records.elements.origins = null;
  return origins;
}

/** The record in an interchange of its own, a segment to a line, so that it can be mended and entered again. */
export function asInterchange({ set, all }: RecordScope): string {
  const { segments, interchange, group } = set;
  const cut = (text: string): string => text.slice(0, LONGEST_ELEMENT);
  const written = (elements: readonly (string | string[])[]): string =>
    segment(elements.slice(0, MOST_ELEMENTS), UNREADABLE);
  let body = '';
  let count = 2;
  for (const at of all) {
    if (body.length > LONGEST_RECORD) break;
    const width = Math.min(segments.width(at) + 1, MOST_ELEMENTS);
    body += written(Array.from({ length: width }, (_, n) => segments.components(at, n).slice(0, 10).map(cut)));
    count++;
  }
  // ISA02 and ISA04 may hold a password, and ISA11 a separator that is not ours.
  const isa = interchange.elements
    .slice(0, 16)
    .map((text, n) => (n === 11 ? 'U' : n === 2 || n === 4 ? ' '.repeat(10) : text.slice(0, ISA_ID)));
  const [code, number] = [cut(segments.text(0, 1)), cut(segments.text(0, 2))];
  return [
    segment(isa, '?').replace(/~\n$/, '*>~\n'),
    segment(group.elements.slice(0, MOST_ELEMENTS).map(cut), '?'),
    written(['ST', code, number]),
    body,
    written(['SE', String(count), number]),
    segment(['GE', 1, cut(group.number)], '?'),
    segment(['IEA', 1, interchange.number.slice(0, ISA_ID)], '?').trimEnd(),
  ].join('');
}

/** Its parts are made only when they are asked for, since a trace passes over millions of records. */
export class SeenInSet implements Seen {
  constructor(
    readonly line: number,
    private readonly records: X12Records,
  ) {}

  get record(): string {
    return asInterchange(this.records.elements.scope);
  }

  get cells(): Seen['cells'] {
    const { set } = this.records.elements.scope;
    return [...originsOf(this.records)]
      .sort(([, a], [, b]) => a.segment - b.segment || a.element - b.element)
      .map(([field, origin]) => ({
        name: columnName(field),
        column: elementName(set, origin),
        raw: set.segments.text(origin.segment, origin.element),
        unconfirmed: origin.isAssumed,
      }));
  }
}

/** What the row of a rejected record tells of the line that it belongs to. */
export function cluesOf({ row, day }: X12Records, nature: Nature, batch: BatchReader): RejectClues {
  const image = row.toString('latin1');
  const read = (field: keyof typeof LAYOUTS.dzh): string => readField(image, LAYOUTS.dzh[field]);
  const [ric, nsn, condition] = [read('ricFrom'), read('nsn').replaceAll('-', ''), read('condition')];
  const { kind, cutoff } = batch.options;
  const isBalance = nature === 'dzh';
  const isRecord = isBalance || nature === 'dzk' || nature === 'transaction';
  const own = day === NO_DAY ? null : day;
  return {
    stream: isRecord ? streamOf(kind, nature) : null,
    ric: batch.isKnown(ric) ? ric : null,
    nsn: isRecord && /^[A-Z0-9]+$/.test(nsn) ? nsn : null,
    condition: batch.isValidCondition(condition) ? condition : null,
    // A balance that gives another cutoff than its sender named could be of either.
    day: !isBalance ? own : own !== null && cutoff !== null && own !== cutoff ? null : (own ?? cutoff),
    consecutiveNumber: (isBalance && Number(read('consecutiveNumber'))) || null,
  };
}
