import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CASES, type Json } from './service.ts';

export const CASE_NAMES = ['e024p-examples', 'f024e-sample', 'chapter-7'];

function totals(values: Json[], keyOf: (value: Json) => string, amountOf: (value: Json) => number) {
  const all: Record<string, number> = {};
  for (const value of values) all[keyOf(value)] = (all[keyOf(value)] ?? 0) + amountOf(value);
  return all;
}

const isAdjustment = (t: Json) => ['D8A', 'D8B', 'D9B'].includes(t.dic);
const recordTotals = (transactions: Json[]) =>
  totals(
    transactions,
    (t) => `${t.dic} ${t.nsn} ${isAdjustment(t) ? t.condition : (t.code ?? '')}`,
    (t) => (isAdjustment(t) ? t.quantity : 1),
  );

function comparable(field: string, value: Json) {
  if (field === 'findings')
    return totals(
      value,
      (f) => f.cause,
      (f) => f.quantity,
    );
  if (field === 'unmatched')
    return value.map((u: Json) => [u.side, u.dic, u.documentNumber, u.effect, u.date, u.infloat].join()).sort();
  return Array.isArray(value) ? value.toSorted() : value;
}

/** Checks a result against every field that a case's expected.json names. */
export function expectCase(name: string, result: Json) {
  const expected = JSON.parse(readFileSync(join(CASES, name, 'expected.json'), 'utf8'));
  const fields = Object.keys(expected.lines[0]);
  const view = (line: Json) => Object.fromEntries(fields.map((field) => [field, comparable(field, line[field])]));
  expect(result.lines.map(view)).toEqual(expected.lines.map(view));
  expect(recordTotals(result.transactions)).toEqual(recordTotals(expected.transactions));
  expect(result.f024c).toMatchObject(expected.f024c);
  if (expected.f024e) expect(result.f024e).toEqual(expected.f024e);
  else expect(result.f024e).toBeNull();
}
