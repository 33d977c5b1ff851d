import { LAYOUTS, type LayoutOverrides, type Positions, RECORD_LENGTH } from '../records/layouts.ts';
import { refusal } from '../records/refusal.ts';
import { checkX12Overrides } from '../x12/overrides.ts';

/** The layouts that an activity can override, each with the fields that it cannot do without. */
const REQUIRED = {
  dzh: ['nsn', 'unit', 'quantity', 'condition'],
  dzk: ['nsn', 'quantity', 'documentNumber', 'originalDic', 'condition'],
  transaction: ['nsn', 'quantity', 'documentNumber', 'condition'],
  dzb: ['nsn', 'correctionCode'],
  dzg: ['nsn', 'rejectAdvice'],
  dja: ['nsn'],
  dka: ['nsn', 'unit', 'quantity', 'condition'],
  djb: ['nsn'],
  ck4: ['nsn'],
  cke: ['nsn', 'quantity', 'condition'],
} as const;
export type OverridableLayout = keyof typeof REQUIRED;

/** These two say which layout a record is in, so they must be found without one. */
const FIXED = ['dic', 'ricFrom'];

export const positionsOf = ([from, to]: Positions): string => (from === to ? `${from}` : `${from}-${to}`);
export const widthOf = ([from, to]: Positions): number => to - from + 1;

/** The fields that an activity's records carry, and where. */
export function layoutOf(name: OverridableLayout, overrides?: LayoutOverrides | null): Map<string, Positions> {
  const fields = Object.entries<Positions | null>({ ...LAYOUTS[name], ...overrides?.[name] });
  return new Map(fields.filter((field): field is [string, Positions] => field[1] !== null));
}

function refuse(message: string): never {
  throw refusal('bad-layout', message);
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

function arePositions(positions: unknown): boolean {
  if (!Array.isArray(positions) || positions.length !== 2 || !positions.every(Number.isInteger)) return false;
  return positions[0] >= 1 && positions[0] <= positions[1] && positions[1] <= RECORD_LENGTH;
}

function checkField(name: OverridableLayout, field: string, positions: Positions | null): void {
  const standard = layoutOf(name);
  const usual = standard.get(field);
  const label = `${name}.${field}`;
  if (!usual) refuse(`${label} is not a field. The fields are ${[...standard.keys()].join(', ')}.`);
  if (positions !== null && !arePositions(positions)) {
    refuse(`${label} must be null, or its first and last position from 1 to ${RECORD_LENGTH}, such as [25, 29].`);
  }
  if (FIXED.includes(field) && (positions === null || positionsOf(positions) !== positionsOf(usual))) {
    refuse(`${label} stays at ${positionsOf(usual)}: it tells which layout a record is in.`);
  }
  if (positions === null && REQUIRED[name].some((required) => required === field)) {
    refuse(`${label} cannot be dropped: the record has no meaning without it.`);
  }
  if (positions && widthOf(positions) > widthOf(usual)) {
    refuse(
      `${label} at ${positionsOf(positions)} is wider than the standard field, which has ${widthOf(usual)} positions.`,
    );
  }
}

function checkOverlaps(name: OverridableLayout, overrides: LayoutOverrides): void {
  // Few DJA name a condition, so an activity may use its position for something else.
  const yields = (field: string): boolean => name === 'dja' && field === 'condition' && !overrides.dja?.condition;
  const fields = [...layoutOf(name, overrides)].filter(([field]) => !yields(field));
  for (const [index, [field, positions]] of fields.entries()) {
    for (const [other, otherPositions] of fields.slice(index + 1)) {
      // A DAC has a new condition and no advice, so the two may share a position.
      if (field === 'advice' && other === 'newCondition') continue;
      if (positions[0] > otherPositions[1] || otherPositions[0] > positions[1]) continue;
      refuse(
        `${name}.${field} at ${positionsOf(positions)} overlaps ${other} at ${positionsOf(otherPositions)}. ` +
          'Move one of them, or drop it with null.',
      );
    }
  }
}

/** Throws a Refusal that names the first fault. The value may come straight from a user's JSON. */
export function checkLayoutOverrides(overrides: LayoutOverrides): void {
  const example = 'such as {"dzh": {"quantity": [25, 31]}}';
  if (!isObject(overrides)) refuse(`Layout overrides are an object, ${example}.`);
  const names = Object.keys(REQUIRED) as OverridableLayout[];
  for (const [given, fields] of Object.entries(overrides)) {
    if (fields === undefined) continue;
    if (given === 'x12') {
      checkX12Overrides(fields);
      continue;
    }
    const name = names.find((known) => known === given);
    if (!name) refuse(`"${given}" is not a layout that can be overridden. Use ${names.join(', ')}, x12.`);
    if (!isObject(fields)) refuse(`${name} must be an object of fields, ${example}.`);
    for (const [field, positions] of Object.entries(overrides[name] ?? {})) checkField(name, field, positions);
    checkOverlaps(name, overrides);
  }
}
