import { BLANK } from '../../records/ascii.ts';
import { resolveShortDate, toYddd } from '../../records/dates.ts';
import { LAYOUTS, type LayoutOverrides, type Positions, RECORD_LENGTH } from '../../records/layouts.ts';
import { readQuantity, writeQuantity } from '../../records/quantity.ts';
import { FLAG, FLAGS_OFFSET, LACKS_OFFSET, lackedFields } from '../../records/rows.ts';
import type { IntakeOptions } from '../contract.ts';
import { layoutOf, widthOf } from '../overrides.ts';
import { resolveCutoff } from './counts.ts';
import { keyAt, keyOf, rangesOf } from './fields.ts';
import { isHistory, type RecordLayout } from './shape.ts';

/** Rewrites a row from an activity's own layout into the standard one. */
export type Transcoder = (row: Buffer) => void;

const DAC_KEY = keyOf('DAC');

export function overridesFor(ric: string | null, options: IntakeOptions): LayoutOverrides | null {
  return options.layouts ?? (ric === null ? null : options.activities?.get(ric)?.layouts) ?? null;
}

/** The flags that tell the engine which of a DZH's codes the depot does not report. */
export function notCarried(carries: (field: 'shelfLife' | 'securityCode' | 'inventoryCategory') => boolean): number {
  return (
    (carries('shelfLife') ? 0 : FLAG.NO_SHELF_LIFE) |
    (carries('securityCode') ? 0 : FLAG.NO_SECURITY_CODE) |
    (carries('inventoryCategory') ? 0 : FLAG.NO_INVENTORY_CATEGORY)
  );
}

/** A narrow quantity keeps its overpunch in front and its M behind, with zeros between. */
export function widenQuantity(text: string): string {
  const reversal = readQuantity(`${text.charAt(0)}0001`) ?? 0;
  const digits = reversal < 0 ? Math.floor(-reversal / 10_000) + text.slice(1) : text;
  const size = readQuantity(digits.padStart(5, '0'));
  return size === null ? text : writeQuantity(reversal < 0 ? -size : size);
}

/** Most narrow fields are padded with blanks. These two would change their meaning. */
function widener(name: RecordLayout, field: string, options: IntakeOptions): ((text: string) => string) | null {
  if (field === 'quantity' && isHistory(name)) return widenQuantity;
  if (field !== 'cutoff') return null;
  return (text) => {
    const day = (name === 'dzh' ? resolveShortDate : resolveCutoff)(text, options.asOf);
    return day === null ? text : toYddd(day);
  };
}

/** Null when the activity keeps to the standard layout. */
export function transcoder(name: RecordLayout, ric: string, options: IntakeOptions): Transcoder | null {
  const overrides = overridesFor(ric, options);
  if (Object.keys(overrides?.[name] ?? {}).length === 0) return null;
  const own = layoutOf(name, overrides);
  const standard: Record<string, Positions> = LAYOUTS[name];
  const moves = [...own].map(([field, positions]) => {
    const target = standard[field] ?? positions;
    const widen = widthOf(positions) < widthOf(target) ? widener(name, field, options) : null;
    return { field, from: positions[0] - 1, to: target[0] - 1, width: widthOf(positions), widen };
  });
  // Position 66 is a DAC's new condition, and the end of anything else's advice code.
  const ofDac = moves.filter(({ field }) => field !== 'advice');
  const ofOthers = moves.filter(({ field }) => field !== 'newCondition');
  const { dic } = rangesOf({ dic: own.get('originalDic') ?? LAYOUTS.dzh.dic });

  const empty = Buffer.alloc(RECORD_LENGTH, BLANK);
  if (!own.has('ricTo')) empty.write(options.owner, LAYOUTS.dzh.ricTo[0] - 1, 'latin1');
  const flags = name === 'dzh' ? notCarried((field) => own.has(field)) : 0;
  const lacks = name === 'dzh' ? 0 : lackedFields((field) => own.has(field) || !(field in standard));
  const image = Buffer.alloc(RECORD_LENGTH);
  return (row) => {
    image.set(empty);
    for (const { from, to, width, widen } of keyAt(row, dic) === DAC_KEY ? ofDac : ofOthers) {
      if (widen) image.write(widen(row.toString('latin1', from, from + width)), to, 'latin1');
      else for (let at = 0; at < width; at++) image[to + at] = row[from + at] as number;
    }
    row.set(image);
    row[FLAGS_OFFSET] = (row[FLAGS_OFFSET] as number) | flags;
    row[LACKS_OFFSET] = lacks;
  };
}
