import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowsSeen } from '../../src/intake/tables/seen.ts';

test('rows that were seen are found again as a map would find them, however alike their hashes are', () => {
  // Few values, so that halves are shared, and 0 and the sign bit among them.
  const half = fc
    .tuple(fc.integer({ min: -4, max: 4 }), fc.nat(15))
    .map(([top, bottom]) => (top << 29) | (bottom << 8));
  fc.assert(
    fc.property(fc.array(fc.tuple(half, half), { minLength: 3000, maxLength: 3000 }), (hashes) => {
      const [seen, known] = [new RowsSeen(), new Map()];
      const expected = hashes.map((hash, number) => {
        const first = known.get(String(hash));
        known.set(String(hash), first ?? number);
        return first;
      });
      expect(hashes.map(([high, low], number) => seen.firstOf({ high, low }, number))).toEqual(expected);
    }),
    { seed: 18, numRuns: 10 },
  );
});
