import { expect, test } from 'vitest';
import { LAYOUTS, RECORD_LENGTH, readField, writeRecord } from '../../src/records/layouts.ts';

test.each(Object.keys(LAYOUTS))('every field of %s is read back from a full record', (name) => {
  // The new condition shares its position with the advice code.
  const spans = Object.entries(LAYOUTS[name]).filter(([field]) => field !== 'newCondition');
  const values = Object.fromEntries(
    spans.map(([field, [from, to]], at) => [field, String.fromCharCode(65 + at).repeat(to - from + 1)]),
  );
  const image = writeRecord(name, values);
  expect(image).toHaveLength(RECORD_LENGTH);
  expect(Object.fromEntries(spans.map(([field, span]) => [field, readField(image, span)]))).toEqual(values);
});

test('a D8B has its fields in their positions', () => {
  const image = writeRecord('transaction', {
    dic: 'D8B',
    ricTo: 'S9C',
    nsn: '5305000000104',
    unit: 'EA',
    quantity: '00500',
    documentNumber: 'SC070061350001',
    ricFrom: 'SMS',
    purpose: 'A',
    condition: 'A',
    managementCode: 'P',
    date: '137',
  });
  expect(image).toBe('D8BS9C 5305000000104  EA00500SC070061350001                       SMSAAP137     ');
});

test('an override moves or drops a field', () => {
  const overrides = { dzg: { rejectAdvice: [5, 6], ricTo: null } };
  expect(writeRecord('dzg', { dic: 'DZG', ricTo: 'SMS', rejectAdvice: 'AB' }, overrides).trimEnd()).toBe('DZG AB');
});

test('a value that does not fit is never cut', () => {
  expect(() => writeRecord('dzh', { unit: 'EACH' })).toThrow('23-24');
});
