import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitsQuantityField, readQuantity, splitQuantity, writeQuantity } from '../../src/records/quantity.ts';

test.each([
  ['00000', 0],
  ['99999', 99_999],
  ['}0500', -500],
  ['J0000', -10_000],
  ['M0001', -40_001],
  ['0100M', 100_000],
  ['R999M', -9_999_000],
])('%s is %i', (field, quantity) => {
  expect(readQuantity(field)).toBe(quantity);
  expect(writeQuantity(quantity)).toBe(field);
});

test.each(['', '     ', '   50', '0050', '00O50', '-0050', '0050}', '00M50', 'S0000'])(
  '"%s" is no quantity',
  (field) => {
    expect(readQuantity(field)).toBeNull();
  },
);

test.each([100_001, -100_001, 10_000_000])('%i does not fit five positions', (quantity) => {
  expect(() => writeQuantity(quantity)).toThrow(RangeError);
});

test('a quantity is split into pieces that fit and add up', () => {
  expect(splitQuantity(200_000)).toEqual([99_999, 99_999, 2]);
  const property = fc.property(fc.integer({ min: 0, max: 9_999_999_999 }), (size) => {
    const pieces = splitQuantity(size);
    expect(pieces.every((piece) => piece > 0 && fitsQuantityField(piece))).toBe(true);
    expect(pieces.reduce((sum, piece) => sum + piece, 0)).toBe(size);
  });
  fc.assert(property, { seed: 1 });
});
