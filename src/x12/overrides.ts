import { refusal } from '../records/refusal.ts';
import { X12_DEFAULTS, type X12Overrides, x12Settings } from '../records/x12.ts';

type Shape = [pattern: RegExp, example: string];

const CODE: Shape = [/^[A-Z0-9]{1,3}$/, 'a qualifier of up to three capitals and digits, such as 17'];
const elementOf = (tag: string): Shape => [
  new RegExp(`^${tag}(0[1-9]|[12]\\d)$`),
  `an element of ${tag}, such as ${tag}02`,
];

/** What a setting must look like, where that is not a qualifier. */
const SHAPES: Record<string, Shape> = {
  '846.ignored': [/^[A-Z0-9]{1,3}( [A-Z0-9]{1,3}){0,20}$/, 'qualifiers with blanks between them, such as "63 QC"'],
  '947.loss': [/^(positive|negative)$/, 'positive or negative'],
  ...Object.fromEntries(['527.quantity', '527.unit'].map((name) => [name, elementOf('RCD')])),
  ...Object.fromEntries(['940.quantity', '940.unit', '940.item'].map((name) => [name, elementOf('W01')])),
  ...Object.fromEntries(['945.type', '945.action'].map((name) => [name, elementOf('W06')])),
  ...Object.fromEntries(['945.quantity', '945.unit', '945.item'].map((name) => [name, elementOf('W12')])),
};

/** The tables, which take new rows too: what a row's name must look like. */
const TABLES: Record<string, Shape> = {
  units: [/^[A-Z0-9]{2}$/, 'a unit of issue, such as BX'],
  reasons: [/^[A-Z0-9]$/, 'the last letter of a D8_ or D9_'],
};
const TABLE_VALUE: Shape = [/^[A-Z0-9]{2}$/, 'a code of two capitals or digits'];

function refuse(message: string): never {
  throw refusal('bad-layout', message);
}

function entriesOf(value: unknown, label: string): [string, unknown][] {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.entries(value);
  return refuse(`${label} must be an object, as in {"x12": {"846": {"onHand": "33"}}}.`);
}

/** Throws a Refusal that names the first fault. The value may come straight from a user's JSON. */
export function checkX12Overrides(overrides: unknown): void {
  for (const [topic, settings] of entriesOf(overrides, 'x12')) {
    if (!Object.hasOwn(X12_DEFAULTS, topic))
      refuse(`x12.${topic} cannot be overridden. Use ${Object.keys(X12_DEFAULTS).join(', ')}.`);
    const names = Object.keys(X12_DEFAULTS[topic as keyof typeof X12_DEFAULTS]);
    const table = TABLES[topic];
    for (const [name, value] of entriesOf(settings, `x12.${topic}`)) {
      const label = `x12.${topic}.${name}`;
      if (table && !table[0].test(name)) refuse(`${label} must be named for ${table[1]}.`);
      if (!table && !names.includes(name)) refuse(`${label} is not a setting. The settings are ${names.join(', ')}.`);
      const [pattern, example] = table ? TABLE_VALUE : (SHAPES[`${topic}.${name}`] ?? CODE);
      if (typeof value !== 'string' || !pattern.test(value)) refuse(`${label} must be ${example}, as text.`);
    }
  }
  const settings = x12Settings(overrides as X12Overrides);
  for (const topic of ['units', 'reasons'] as const) {
    const rows = Object.entries(settings[topic]);
    const [first, second] = rows.filter(([name, code]) => rows.some(([other, its]) => other !== name && its === code));
    if (first && second)
      refuse(`x12.${topic} gives ${first[1]} to ${first[0]} and to another, so it could not be read back. Change one.`);
  }
  if (Boolean(settings[947].oldCondition) !== Boolean(settings[947].newCondition))
    refuse('x12.947 needs both oldCondition and newCondition, or neither.');
}
