import { type Day, parseIso, resolveShortDate } from '../../records/dates.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH } from '../../records/layouts.ts';
import { type BatchKind, isValidCondition, type RecordStream, type RejectClues } from '../../records/model.ts';
import type { BatchReader } from '../batch-reader.ts';
import { layoutOf, widthOf } from '../overrides.ts';
import { layoutFor, type RecordLayout } from './shape.ts';
import { overridesFor } from './transcode.ts';

// A damaged record is read from two anchors, the owner's RIC near its start and the depot's near its end. A field is
// believed only when it sits where an anchor says it should: a wrong clue would put the hold on the wrong stock.

export interface Diagnosis {
  clues: RejectClues;
  /** The record's fields, where its activity has them. */
  fields: Map<string, Positions>;
  /** How far the depot's RIC is from positions 67-69, where it was found elsewhere. */
  shift: number;
}

const { ricFrom: RIC_FROM, ricTo: RIC_TO, nsn: NSN } = LAYOUTS.dzh;
/** How far past its place a field near the start is looked for. */
const SEARCH = 16;

function cut(text: string, positions: Positions | undefined, shift = 0): string {
  return positions
    ? text.slice(Math.max(0, positions[0] - 1 + shift), positions[1] + shift).padEnd(widthOf(positions))
    : '';
}

export function streamOf(kind: BatchKind, layout: RecordLayout | null): RecordStream | null {
  if (kind === 'owner-history' || kind === 'violations') return layout === 'transaction' ? kind : null;
  return layout === 'dzh' ? 'dzh' : layout === 'dzk' ? 'depot-history' : null;
}

/** With its DIC damaged, a depot's record still shows what it is by its history code or its ten-digit quantity. */
function layoutShown(text: string, kind: BatchKind): RecordLayout {
  const layout = layoutFor(/^.{0,8}?(DZ[HK])/.exec(text.replace(/[^ -~]/g, '').trimStart())?.[1] ?? '');
  if (kind !== 'depot') return text.startsWith('DZ') ? layout : 'transaction';
  if (layout !== 'transaction') return layout;
  if (/^.{5,7}W.{13,15} *[A-Z]{2}[\d}J-R]\d{3}/.test(text)) return 'dzk';
  return /^.{20,24}[A-Z]{2}\d{10} {3}/.test(text) ? 'dzh' : 'transaction';
}

/** Off its place, a known RIC counts only with a date where the date should follow. */
function findActivity(text: string, batch: BatchReader): { ric: string; shift: number } | null {
  const { activities, onlyRic } = batch.options;
  // What a bound sender is told must not depend on which other activities exist.
  const isSenders = (ric: string): boolean => batch.isKnown(ric) && (onlyRic === null || ric === onlyRic);
  const inPlace = cut(text, RIC_FROM);
  if (activities && isSenders(inPlace)) return { ric: inPlace, shift: 0 };
  const tail = /(?=([A-Z0-9]{3})[^\d]{3}\d{3,4}(?:\s|$))/g;
  const found = [...text.slice(0, 2 * RECORD_LENGTH).matchAll(tail)]
    .map((match) => ({ ric: match[1] ?? '', shift: match.index - (RIC_FROM[0] - 1) }))
    .filter(({ ric, shift }) => isSenders(ric) && RIC_FROM[0] + shift > NSN[1]);
  if (found.length === 1) return found[0] ?? null;
  return batch.isKnown(inPlace) ? { ric: inPlace, shift: 0 } : null;
}

/** `shifts` are those that the anchors give, the likelier first. */
function findStockNumber(
  text: string,
  fields: Map<string, Positions>,
  shifts: number[],
  layout: RecordLayout,
): string | null {
  for (const shift of shifts) {
    const field = cut(text, fields.get('nsn'), shift);
    const beforeUnit = !fields.has('unit') || /^[A-Z]{2}$/.test(cut(text, fields.get('unit'), shift));
    if (/^\d{13} *$/.test(field) || (beforeUnit && /^[A-Z0-9]+ *$/.test(field))) return field.trim();
  }
  if (fields.get('nsn')?.[0] !== NSN[0]) return null;
  const start = text.slice(0, NSN[1] + SEARCH).replace(/(?<=\d)[^ A-Z0-9]+(?=\d)/g, '');
  const run = /\d{13,}/.exec(start);
  if (!run) return null;
  // Position 7 may be a digit too, and on a DZH it is: there, 13 digits may be it and a stock number cut short.
  const hasPosition7 = run.index <= RIC_TO[1] + (shifts[0] ?? 0);
  if (hasPosition7 && run[0].length === 14) return run[0].slice(1);
  return run[0].length === 13 && !(hasPosition7 && layout === 'dzh') ? run[0] : null;
}

function findDay(text: string, date: string, layout: RecordLayout, shift: number, batch: BatchReader): Day | null {
  const { asOf, cutoff } = batch.options;
  if (layout === 'dzh') {
    const own = /^\d{4}$/.test(date) ? resolveShortDate(date, asOf) : null;
    return own !== null && cutoff !== null && own !== cutoff ? null : (own ?? cutoff);
  }
  const posted = text.slice(RECORD_LENGTH + shift).trim();
  if (posted === '') return resolveShortDate(date.trimEnd(), asOf);
  return parseIso(posted) ?? (posted.length > 3 ? resolveShortDate(posted, asOf) : null);
}

export function diagnose(line: string, batch: BatchReader): Diagnosis {
  const { kind, owner, cutoff, onlyRic } = batch.options;
  const text = line.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  const layout = layoutShown(text, kind);
  const activity = findActivity(text, batch);
  const shift = activity?.shift ?? 0;
  const fields = layoutOf(layout, overridesFor(onlyRic ?? activity?.ric ?? null, batch.options));

  const ownerPositions = fields.get('ricTo') ?? RIC_TO;
  const ownerAt = text.slice(0, ownerPositions[1] + SEARCH).indexOf(owner);
  const date = cut(text, fields.get(layout === 'dzh' ? 'cutoff' : 'date'), shift);
  // A date in its place shows that the positions before it are in theirs.
  const aligned = (layout === 'dzh' ? /^\d+$/ : /^\d{3}[\d ]?$/).test(date) || (activity !== null && !date.trim());
  const condition = aligned ? cut(text, fields.get('condition'), shift) : '';
  const number = activity || aligned ? cut(text, fields.get('consecutiveNumber'), shift) : '';
  // Where the two anchors disagree, the damage lies between them, and only the nearer one speaks for the stock number.
  const shifts = ownerAt >= 0 ? [ownerAt - (ownerPositions[0] - 1)] : [];
  if (shift === 0 ? activity !== null || aligned : ownerAt < 0 && shift > -NSN[0]) shifts.push(shift);
  const clues: RejectClues = {
    stream: streamOf(kind, layout),
    ric: activity?.ric ?? null,
    nsn: findStockNumber(text, fields, shifts, layout),
    condition: isValidCondition(condition) ? condition : null,
    day: aligned ? findDay(text, date, layout, shift, batch) : layout === 'dzh' ? cutoff : null,
    consecutiveNumber: (shift === 0 ? /^ *\d+ *$/ : /^\d+$/).test(number) ? Number(number) : null,
  };
  return { clues, fields, shift };
}
