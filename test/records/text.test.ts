import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quote } from '../../src/intake/fault.ts';
import { characterCount, endOf, fitted, sliceWhole, startOf } from '../../src/records/text.ts';

const characters = fc.array(fc.constantFrom('a', ' ', 'é', 'e\u0301', '😀', '🇩🇪', '👩‍🔧', '𠮷', '棚'), {
  maxLength: 12,
});

test('every cut falls between characters, and keeps as many as fit', () => {
  const property = fc.property(characters, fc.nat(30), (all, most) => {
    const text = all.join('');
    const cuts = Array.from({ length: all.length + 1 }, (_, at) => [all.slice(0, at).join(''), all.slice(at).join('')]);
    expect(startOf(text, most)).toBe(cuts.findLast(([start]) => start.length <= most)?.[0]);
    expect(endOf(text, most)).toBe(cuts.find(([, end]) => end.length <= most)?.[1]);
    expect(cuts).toContainEqual([sliceWhole(text, 0, most), sliceWhole(text, most)]);
    expect(characterCount(text)).toBe(all.length);
    expect(fitted(text, most)).toBe(Array.from({ length: most }, (_, at) => all[at] ?? ' ').join(''));
  });
  fc.assert(property, { numRuns: 500 });
});

test('a message quotes no half of a character', () => {
  expect(quote(`${'x'.repeat(99)}😀`)).toBe(`"${'x'.repeat(99)}…"`);
});
