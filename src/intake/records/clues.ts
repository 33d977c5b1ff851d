import { type Day, parseIso, resolveShortDate } from '../../records/dates.ts';
import { type BatchKind, KIND_RULES } from '../../records/kinds.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH } from '../../records/layouts.ts';
import type { RejectClues } from '../../records/model.ts';
import type { RecordStream } from '../../records/streams.ts';
import type { BatchReader } from '../batch-reader.ts';
import { layoutOf, widthOf } from '../overrides.ts';
import { resolveCutoff } from './counts.ts';
import { isHistory, layoutFor, type RecordLayout } from './shape.ts';
import { overridesFor } from './transcode.ts';

// A character that is lost or added moves all that follows it. So a damaged record is read from two anchors: the
// owner's RIC in positions 4-6, and the depot's in 67-69. If the depot's RIC is found at 66-68, the fields near it are
// read with a shift of -1. A field is believed only where an anchor vouches for it, since a wrong clue would hold the
// wrong stock number.

export interface Diagnosis {
  clues: RejectClues;
  /** The record's fields, where its activity has them. */
  fields: Map<string, Positions>;
  /** How far the depot's RIC is from positions 67-69, where it was found elsewhere. */
  shift: number;
}

const { ricFrom: DEPOT_RIC, ricTo: OWNER_RIC, nsn: NSN } = LAYOUTS.dzh;
/** How far past its place a field near the start is looked for. */
const SEARCH = 16;

/** DZH or DZK, after up to eight stray characters. */
const DEPOT_DIC = /^.{0,8}?(DZ[HK])/;
/** The history code W, a stock number, a unit of issue and the start of a signed quantity. */
const LOOKS_LIKE_DZK = /^.{5,7}W.{13,15} *[A-Z]{2}[\d}J-R]\d{3}/;
/** A unit of issue, and a quantity of ten digits. */
const LOOKS_LIKE_DZH = /^.{20,24}[A-Z]{2}\d{10} {3}/;
/** Every three characters that are followed, as the depot's RIC is, by three codes and a date. */
const RIC_BEFORE_DATE = /(?=([A-Z0-9]{3})[^\d]{3}\d{3,4}(?:\s|$))/g;

function fieldAt(text: string, positions: Positions | undefined, shift = 0): string {
  if (!positions) return '';
  const [from, to] = positions;
  return text.slice(Math.max(0, from - 1 + shift), to + shift).padEnd(widthOf(positions));
}

/** Null for a record of a layout that this kind of batch does not hold. */
export function streamOf(kind: BatchKind, layout: RecordLayout | null): RecordStream | null {
  const { records } = KIND_RULES[kind];
  if (records?.family !== 'depot') return layout === 'transaction' ? (records?.history ?? null) : null;
  if (layout === 'dzh') return 'dzh';
  return layout === 'dzk' ? 'depot-history' : null;
}

/** With its DIC damaged, a depot's record still shows what it is by its history code or its ten-digit quantity. */
function findLayout(text: string, kind: BatchKind): RecordLayout {
  const printable = text.replace(/[^ -~]/g, '').trimStart();
  if (kind === 'counts') return layoutFor(printable.slice(0, 3), kind);
  const byDic = layoutFor(DEPOT_DIC.exec(printable)?.[1] ?? '', kind);
  if (KIND_RULES[kind].records?.family !== 'depot') return text.startsWith('DZ') ? byDic : 'transaction';
  if (byDic !== 'transaction') return byDic;
  if (LOOKS_LIKE_DZK.test(text)) return 'dzk';
  return LOOKS_LIKE_DZH.test(text) ? 'dzh' : 'transaction';
}

interface DepotAnchor {
  ric: string;
  shift: number;
}

/** Away from its place, a known RIC counts only if it is the one such RIC with a date after it. */
function findDepot(text: string, batch: BatchReader): DepotAnchor | null {
  const { activities, onlyRic } = batch.options;
  // What a sender that is bound to one activity is told must not depend on which others exist.
  const isSenders = (ric: string): boolean => batch.isKnown(ric) && (onlyRic === null || ric === onlyRic);
  const inPlace = { ric: fieldAt(text, DEPOT_RIC), shift: 0 };
  if (activities && isSenders(inPlace.ric)) return inPlace;

  const [elsewhere, another] = [...text.slice(0, 2 * RECORD_LENGTH).matchAll(RIC_BEFORE_DATE)]
    .map((match) => ({ ric: match[1] ?? '', shift: match.index - (DEPOT_RIC[0] - 1) }))
    .filter(({ ric, shift }) => isSenders(ric) && DEPOT_RIC[0] + shift > NSN[1]);
  if (elsewhere && !another) return elsewhere;
  return batch.isKnown(inPlace.ric) ? inPlace : null;
}

/** How far the owner's RIC is from its place. Null if it is nowhere near. */
function findOwnerShift(text: string, [from, to]: Positions, owner: string): number | null {
  const at = text.slice(0, to + SEARCH).indexOf(owner);
  return at < 0 ? null : at - (from - 1);
}

/**
 * The shifts at which to look for the stock number, the likelier first. It lies next to the owner's RIC. So where the
 * two anchors disagree, the damage is between them, and the depot's RIC says nothing about it.
 */
function stockNumberShifts(ownerShift: number | null, depotShift: number, isEndSound: boolean): number[] {
  const shifts = ownerShift === null ? [] : [ownerShift];
  const isOnlyAnchor = ownerShift === null && depotShift > -NSN[0];
  if (depotShift === 0 ? isEndSound : isOnlyAnchor) shifts.push(depotShift);
  return shifts;
}

/** Thirteen digits are a stock number. Anything else counts only if a unit of issue follows it. */
function stockNumberAt(text: string, fields: Diagnosis['fields'], shifts: number[]): string | null {
  for (const shift of shifts) {
    const field = fieldAt(text, fields.get('nsn'), shift);
    const isBeforeUnit = !fields.has('unit') || /^[A-Z]{2}$/.test(fieldAt(text, fields.get('unit'), shift));
    if (/^\d{13} *$/.test(field) || (isBeforeUnit && /^[A-Z0-9]+ *$/.test(field))) return field.trim();
  }
  return null;
}

/** The last resort: a run of digits near the start, with any hyphens or stray marks taken out. */
function stockNumberInDigits(text: string, layout: RecordLayout, shift: number): string | null {
  const start = text.slice(0, NSN[1] + SEARCH).replace(/(?<=\d)[^ A-Z0-9]+(?=\d)/g, '');
  const run = /\d{13,}/.exec(start);
  if (!run) return null;
  const [digits] = run;
  const startsAtPosition7 = run.index <= OWNER_RIC[1] + shift;
  if (startsAtPosition7 && digits.length === 14) return digits.slice(1);
  // On a DZH position 7 is a digit, so 13 digits from there may be that digit and a stock number cut short.
  if (startsAtPosition7 && layout === 'dzh') return null;
  return digits.length === 13 ? digits : null;
}

/** Null if the record gives another cutoff than its sender named. */
function findCutoff(date: string, { options: { kind, asOf, cutoff: named } }: BatchReader): Day | null {
  const own = /^\d{4}$/.test(date) ? (kind === 'counts' ? resolveCutoff : resolveShortDate)(date, asOf) : null;
  return own !== null && named !== null && own !== named ? null : (own ?? named);
}

/** A posting date after position 80 goes before the record's own date. */
function findDay(text: string, date: string, shift: number, asOf: Day): Day | null {
  const posted = text.slice(RECORD_LENGTH + shift).trim();
  if (posted === '') return resolveShortDate(date.trimEnd(), asOf);
  return parseIso(posted) ?? (posted.length > 3 ? resolveShortDate(posted, asOf) : null);
}

/** What can still be read of a rejected record. */
export function diagnose(line: string, batch: BatchReader): Diagnosis {
  const { kind, owner, cutoff, onlyRic, asOf } = batch.options;
  const text = line.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  const layout = findLayout(text, kind);
  const hasCutoff = !isHistory(layout);
  const depot = findDepot(text, batch);
  const shift = depot?.shift ?? 0;
  const fields = layoutOf(layout, overridesFor(onlyRic ?? depot?.ric ?? null, batch.options));

  // The end of the record. A date where one belongs shows that the codes just before it are in their places too.
  const nearEnd = (field: string): string => fieldAt(text, fields.get(field), shift);
  const date = nearEnd(hasCutoff ? 'cutoff' : 'date');
  const isDateInPlace = (hasCutoff ? /^\d+$/ : /^\d{3}[\d ]?$/).test(date) || (depot !== null && !date.trim());
  const isEndSound = depot !== null || isDateInPlace;
  const condition = isDateInPlace ? nearEnd('condition') : '';
  const number = isEndSound ? nearEnd('consecutiveNumber') : '';
  const isNumber = (shift === 0 ? /^ *\d+ *$/ : /^\d+$/).test(number);
  let day = hasCutoff ? cutoff : null;
  if (isDateInPlace) day = hasCutoff ? findCutoff(date, batch) : findDay(text, date, shift, asOf);

  // The start of the record.
  const ownerShift = findOwnerShift(text, fields.get('ricTo') ?? OWNER_RIC, owner);
  const shifts = stockNumberShifts(ownerShift, shift, isEndSound);
  const hasUsualPlace = fields.get('nsn')?.[0] === NSN[0];
  const nsn =
    stockNumberAt(text, fields, shifts) ?? (hasUsualPlace ? stockNumberInDigits(text, layout, shifts[0] ?? 0) : null);

  const clues: RejectClues = {
    stream: streamOf(kind, layout),
    ric: depot?.ric ?? null,
    nsn,
    condition: batch.isValidCondition(condition) ? condition : null,
    day,
    consecutiveNumber: isNumber ? Number(number) : null,
  };
  return { clues, fields, shift };
}
