import { expect, test } from 'vitest';
import { extend, percent, toCents, toDecimal } from '../../src/records/money.ts';

test('the largest quantity times the largest price is exact', () => {
  expect(toDecimal(extend(9_999_999_999, 999_999_999))).toBe('99999999890000000.01');
});

test.each([
  [0, '0.00'],
  [7, '0.07'],
  [-7, '-0.07'],
  [123_450, '1234.50'],
])('%i cents are %s', (cents, decimal) => {
  expect(toDecimal(cents)).toBe(decimal);
  expect(toCents(decimal)).toBe(BigInt(cents));
});

test('decimals may be left out', () => {
  expect(['16000', '1.5'].map(toCents)).toEqual([1_600_000n, 150n]);
});

test.each([
  [9999, 10_000, 99.9],
  [2, 3, 66.6],
  [5, 5, 100],
  [-1, 5, 0],
  [0, 0, null],
])('%i of %i is %s per cent', (part, whole, expected) => {
  expect(percent(part, whole)).toBe(expected);
});
