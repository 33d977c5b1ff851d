import type { Day } from '../../records/dates.ts';
import type { BatchKind } from '../../records/kinds.ts';
import type { RejectClues } from '../../records/model.ts';
import { type BatchReader, NO_CLUES } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import { streamOf } from '../records/clues.ts';
import { layoutFor } from '../records/shape.ts';
import { activityOf, readStockNumber } from './codes.ts';
import { Unsettled } from './conventions.ts';
import type { DateReader } from './dates.ts';
import { cutoffColumn, dicOf } from './record-rows.ts';
import { Row } from './row.ts';

function orNull<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Fault || error instanceof Unsettled) return null;
    throw error;
  }
}

/** In a row whose cells may have moved, a stock number is known only by its 13 digits, or by coming first. */
function stockNumberOf(row: Row): string | null {
  const own = orNull(() => readStockNumber(row, 'nsn')) || null;
  if (!row.damage || (own !== null && /^\d{13}$/.test(own))) return own;
  const text = `${row.cells.join(' ')} ${row.damage.text}`;
  const named = /"nsn"\s*:\s*"([A-Z0-9]{1,15})"/i.exec(text)?.[1]?.toUpperCase();
  const shaped = new Set(text.match(/\b\d{4}-?\d\d-?\d{3}-?\d{4}\b/g)?.map((nsn) => nsn.replaceAll('-', '')));
  if (named || shaped.size === 1) return named ?? [...shaped][0] ?? null;
  return (row.header.columns.get('nsn') ?? 2) <= 1 && /\d/.test(own ?? '') ? own : null;
}

function stockNumberAbove({ line, stockNumberAbove: cell, header }: Row): string | null {
  return stockNumberOf(new Row(line, [cell], { ...header, columns: new Map([['nsn', 0]]) }));
}

function dayOf(row: Row, hasCutoff: boolean, batch: BatchReader, dates: DateReader): Day | null {
  const named = batch.options.cutoff;
  const column = hasCutoff ? cutoffColumn(row) : row.code('posting_date') === '' ? 'date' : 'posting_date';
  const day = row.damage ? null : orNull(() => dates.read(row, column));
  if (!hasCutoff || named === null) return day;
  return day === null || day === named ? named : null;
}

function lineClues(row: Row, batch: BatchReader): Pick<RejectClues, 'ric' | 'nsn' | 'condition'> {
  const activity = activityOf(row, batch);
  return {
    ric: batch.isKnown(activity) ? activity : null,
    nsn: stockNumberOf(row),
    condition: !row.damage && batch.isValidCondition(row.code('condition')) ? row.code('condition') : null,
  };
}

function balanceClues(row: Row, batch: BatchReader): RejectClues {
  return { ...NO_CLUES, stream: 'owner-balances', ...lineClues(row, batch) };
}

function recordClues(row: Row, batch: BatchReader, dates: DateReader): RejectClues {
  const dic = row.cells.length > 0 ? dicOf(row, batch) : (/\bDZ[HK]\b/.exec(row.damage?.text ?? '')?.[0] ?? '');
  const stream = streamOf(batch.options.kind, layoutFor(dic, batch.options.kind));
  const number = stream === 'dzh' && !row.damage ? row.code('consecutive_number') : '';
  const consecutiveNumber = /^\d{1,7}$/.test(number) ? Number(number) : null;
  const line = lineClues(row, batch);
  // A balance with no stock number holds more than one line anyway. A transaction would hold none.
  if (stream !== 'dzh' && row.stockNumberAbove !== '') line.nsn ??= stockNumberAbove(row);
  return { stream, ...line, day: dayOf(row, stream === 'dzh', batch, dates), consecutiveNumber };
}

/** What a rejected row still tells of the line that it belongs to. */
export const CLUE_READERS: Record<BatchKind, (row: Row, batch: BatchReader, dates: DateReader) => RejectClues> = {
  activities: () => NO_CLUES,
  'supply-classes': () => NO_CLUES,
  items: (row) => ({ ...NO_CLUES, stream: 'items', nsn: stockNumberOf(row) }),
  'owner-balances': balanceClues,
  'owner-history': recordClues,
  violations: recordClues,
  depot: recordClues,
  counts: (row, batch, dates) => ({ ...NO_CLUES, ...lineClues(row, batch), day: dayOf(row, true, batch, dates) }),
  'due-ins': (row, batch) => ({ ...NO_CLUES, ...lineClues(row, batch) }),
};
