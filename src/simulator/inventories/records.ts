import { type Day, resolveShortDate, toYddd } from '../../records/dates.ts';
import { LAYOUTS, type Positions, readField, writeRecord } from '../../records/layouts.ts';
import { refusal } from '../../records/refusal.ts';
import type { Parties } from '../files.ts';

/** An inventory as the depot knows it, from a DJA or from its own plan. */
export interface CountRequest {
  nsn: string;
  unit: string;
  /** Blank for all conditions. */
  condition: string;
  type: string;
  cutoff: Day;
}

export interface Count {
  condition: string;
  quantity: number;
}

/** Nobody counts what is condemned or not yet identified. */
export const isCounted = (condition: string): boolean => condition !== 'H' && condition !== 'K';

/** A cutoff lies within a year of its request. */
const DAYS_AHEAD = 366;

/** A DJA or a ZJA that came on `day`. */
export function readRequest(image: string, day: Day): CountRequest {
  const { nsn, unit, condition, inventoryType, cutoff } = LAYOUTS.dja;
  const field = (positions: Positions): string => readField(image, positions);
  const cutoffDay = resolveShortDate(field(cutoff), day + DAYS_AHEAD);
  if (cutoffDay === null) throw refusal('bad-date', `This request has no cutoff: ${image}`);
  return {
    nsn: field(nsn),
    unit: field(unit),
    condition: field(condition),
    type: field(inventoryType),
    cutoff: cutoffDay,
  };
}

function headingOf(
  { nsn, unit, condition, type, cutoff }: CountRequest,
  { owner, ric }: Parties,
): Record<string, string> {
  return { ricTo: owner, ricFrom: ric, nsn, unit, condition, inventoryType: type, cutoff: toYddd(cutoff) };
}

/** A DKA. */
export function countRecord(request: CountRequest, { condition, quantity }: Count, parties: Parties): string {
  const counted = { condition, quantity: String(quantity).padStart(10, '0') };
  return writeRecord('dka', { dic: 'DKA', ...headingOf(request, parties), ...counted });
}

/** A DJB announces an inventory, and a CK4 cancels one. */
export function noticeRecord(dic: 'DJB' | 'CK4', request: CountRequest, parties: Parties): string {
  return writeRecord(dic === 'DJB' ? 'djb' : 'ck4', { dic, ...headingOf(request, parties) });
}
