import { type Day, toDdd, toYddd } from '../../records/dates.ts';
import { LAYOUTS, type Positions } from '../../records/layouts.ts';
import { LARGEST_BALANCE } from '../../records/quantity.ts';
import { FLAG, FLAGS_OFFSET, LACKS, LACKS_OFFSET, LARGEST_WIDE_QUANTITY, putQuantity } from '../../records/rows.ts';
import { CODE_LISTS } from '../../records/x12.ts';
import { codeKey, EMPTY } from '../../x12/segments.ts';
import { quote } from '../fault.ts';
import { NO_DAY } from '../records/fields.ts';
import { dicOf } from './dics.ts';
import type { Elements } from './elements.ts';
import type { Profile } from './profile.ts';
import { NONE, nameOf } from './scope.ts';

// Which elements make up the 80-column twin of a balance, and of a transaction.

const { dzh: DZH, dzk: DZK, transaction: TRANSACTION } = LAYOUTS;

type CodeList = keyof typeof CODE_LISTS;
const LISTS = Object.fromEntries(
  Object.entries(CODE_LISTS).map(([field, list]) => [field, nameOf('LQ', list)]),
) as Record<CodeList, number>;

const [LIN, CONTRACT, DOCUMENT, CONSECUTIVE] = [nameOf('LIN'), nameOf('CS'), nameOf('N9', 'TN'), nameOf('REF', 'FJ')];
const [NATIONAL, LOCAL, LINE_ITEM, REF, LOSS] = ['FS', 'SW', 'C7', 'REF', 'AD'].map(codeKey);
const BALANCE_DIGITS = String(LARGEST_BALANCE).length;

/** Returns whether the record has that code. */
function code(elements: Elements, field: string, list: number, positions: Positions): boolean {
  return elements.copy(field, positions, elements.soleSegment(list, 2, field), 2);
}

function purpose(elements: Elements): void {
  if (!code(elements, 'purpose', LISTS.purpose, DZH.purpose)) code(elements, 'purpose', LISTS.ownership, DZH.purpose);
}

function condition(elements: Elements, isNeeded: boolean): void {
  if (!code(elements, 'condition', LISTS.condition, DZH.condition) && isNeeded)
    elements.fail('missing-value', 'condition', 'The record has no condition. Give it as LQ*83 after LM*DF.');
}

export function stockNumber(elements: Elements, profile: Profile): void {
  const { scope } = elements;
  const { code: set } = scope.rules;
  const { item } = profile.places[set];
  const segment = item ? scope.record : elements.soleSegment(LIN, 3, 'nsn');
  const last = item || (segment === NONE ? 0 : scope.set.segments.width(segment));
  let found = 0;
  for (let element = item || 2; element <= last; element += 2) {
    const qualifier = elements.key(segment, element);
    if (qualifier === NATIONAL || (qualifier === LOCAL && found === 0)) found = element;
    if (qualifier === NATIONAL) break;
  }
  if (found > 0)
    elements.copy('nsn', DZH.nsn, segment, found + 1, elements.origins !== null && profile.isAssumed(set, 'item'));
  else
    elements.fail(
      'missing-value',
      'nsn',
      'The record has no stock number. Give it after FS, or after SW if it is a local one.',
    );
}

function unit(elements: Elements, profile: Profile): void {
  const { record, rules } = elements.scope;
  const element = profile.places[rules.code].unit;
  let key = elements.key(record, element);
  // QTY03 is a composite, which starts with the unit.
  if (key < 0 || key > 0xffff)
    key = codeKey((elements.scope.set.segments.components(record, element)[0] as string).slice(0, 3).toUpperCase());
  const own = key === EMPTY ? '' : profile.unit(key);
  if (elements.origins)
    elements.note(
      'unit',
      record,
      element,
      profile.isAssumed(rules.code, 'unit') || profile.isAssumed('units', own ?? ''),
    );
  if (own !== null) elements.put(DZH.unit, own);
  else {
    const advice =
      "is no X12 code of a unit of issue. Write X12's code, such as BO for a bottle, or override x12.units.";
    elements.fail('bad-unit', 'unit', `${elements.quoted(record, element)} ${advice}`);
  }
}

/** NO_DAY where the set gives none. */
export function cutoff(elements: Elements, profile: Profile): Day {
  const isAssumed = elements.origins !== null && profile.isAssumed(846, 'cutoff');
  return elements.day('cutoff', elements.soleSegment(profile.dates[846], 2, 'cutoff'), 2, isAssumed);
}

export function consecutiveNumber(elements: Elements): void {
  const segment = elements.soleSegment(CONSECUTIVE, 2, 'consecutiveNumber');
  if (segment === NONE) return;
  const number = elements.integer('consecutiveNumber', segment, 2);
  if (number >= 0 && number < 1e7) elements.put(DZH.consecutiveNumber, String(number).padStart(7, '0'));
  else
    elements.fail(
      'bad-consecutive-number',
      'consecutiveNumber',
      `${elements.quoted(segment, 2)} is not a number of up to seven digits.`,
    );
}

export function fillBalance(elements: Elements, profile: Profile, row: Buffer): Day {
  const isAssumed = elements.origins !== null && profile.isAssumed(846, 'onHand');
  stockNumber(elements, profile);
  const quantity = elements.integer('quantity', elements.scope.record, 2, isAssumed);
  // As in a DZH, a quantity that cannot be read leaves its line uncompared.
  const isReadable = quantity >= 0 && quantity <= LARGEST_BALANCE;
  elements.put(DZH.quantity, isReadable ? String(quantity).padStart(BALANCE_DIGITS, '0') : '*'.repeat(BALANCE_DIGITS));
  unit(elements, profile);
  condition(elements, true);
  purpose(elements);
  code(elements, 'requestType', LISTS.requestType, DZH.requestType);
  row[FLAGS_OFFSET] =
    (code(elements, 'shelfLife', LISTS.shelfLife, DZH.shelfLife) ? 0 : FLAG.NO_SHELF_LIFE) |
    (code(elements, 'securityCode', LISTS.securityCode, DZH.securityCode) ? 0 : FLAG.NO_SECURITY_CODE) |
    (code(elements, 'inventoryCategory', LISTS.inventoryCategory, DZH.inventoryCategory)
      ? 0
      : FLAG.NO_INVENTORY_CATEGORY);
  consecutiveNumber(elements);
  const day = cutoff(elements, profile);
  if (day !== NO_DAY) elements.put(DZH.cutoff, toYddd(day));
  return day;
}

/** Returns the `LACKS` bits. A receipt from a vendor is known by its contract, and all else by its document. */
function identity(elements: Elements, dic: string): number {
  const { segments } = elements.scope.set;
  const document = elements.soleSegment(DOCUMENT, 2, 'documentNumber');
  const contract = elements.soleSegment(CONTRACT, 1, 'documentNumber');
  const isByContract = elements.key(contract, 1) !== EMPTY && (document === NONE || dic.startsWith('D4'));
  elements.copy('documentNumber', DZK.documentNumber, isByContract ? contract : document, isByContract ? 1 : 2);
  const composite = segments.tags[document] === REF ? 4 : 7;
  if (elements.key(document, composite) !== EMPTY) {
    const parts = segments.components(document, composite).map((part) => part.toUpperCase());
    const suffix = parts.find((_, at) => at % 2 === 1 && parts[at - 1] === 'W8') ?? '';
    elements.note('suffix', document, composite);
    if (/^[ -~]?$/.test(suffix)) elements.put(DZK.suffix, suffix);
    else elements.fail('bad-code', 'suffix', `${quote(suffix)} is not a suffix. Write one letter or digit after W8.`);
  }
  if (elements.key(contract, 4) !== LINE_ITEM) return LACKS.lineItem;
  elements.copy('lineItem', DZK.lineItem, contract, 5);
  return 0;
}

function signedQuantity(elements: Elements, profile: Profile): number {
  const { record, rules } = elements.scope;
  const element = profile.places[rules.code].quantity;
  if (element === 0) {
    const message = 'No source says which element of a W12 is its quantity. Name it in the override x12.945.quantity';
    elements.fail('override-needed', 'quantity', `${message}, and re-enter the record.`);
    return 0;
  }
  const isLoss = rules.code === 947 && elements.key(record, 16) === LOSS;
  const isAssumed = elements.origins !== null && profile.isAssumed(rules.code, isLoss ? 'loss' : 'quantity');
  const quantity = elements.integer('quantity', record, element, isAssumed);
  if (Math.abs(quantity) <= LARGEST_WIDE_QUANTITY)
    return isLoss && profile.settings[947].loss === 'negative' ? 0 - quantity : quantity;
  const advice = 'is not a quantity. Write a whole number up to 2,147,483,647, with a minus for a reversal.';
  elements.fail('bad-quantity', 'quantity', `${elements.quoted(record, element)} ${advice}`);
  return 0;
}

function bothConditions(elements: Elements, profile: Profile): void {
  const { scope } = elements;
  const { oldCondition, newCondition } = profile.settings[947];
  if (!newCondition) {
    const message = "No source says how a 947I gives a DAC's two conditions. Name their LQ qualifiers in the overrides";
    elements.fail(
      'override-needed',
      'newCondition',
      `${message} x12.947.oldCondition and newCondition, and re-enter the record.`,
    );
    return;
  }
  const [from, to] = [nameOf('LQ', oldCondition), nameOf('LQ', newCondition)];
  const old = from === to ? scope.find(from) : elements.soleSegment(from, 2, 'condition');
  const changed = from === to ? scope.second : elements.soleSegment(to, 2, 'newCondition');
  elements.copy('condition', DZK.condition, old, 2);
  elements.copy('newCondition', DZK.newCondition, changed, 2);
  if (elements.key(old, 2) === EMPTY || elements.key(changed, 2) === EMPTY)
    elements.fail(
      'missing-value',
      'newCondition',
      `A DAC needs both conditions, as LQ*${oldCondition} and then LQ*${newCondition}.`,
    );
}

/** Returns the day on which it was posted, as near as the set tells. */
function dates(elements: Elements, profile: Profile, row: Buffer, isHistory: boolean): Day {
  const { rules } = elements.scope;
  const isReceipt = rules.code === 527;
  const isAssumed = (name: string): boolean => elements.origins !== null && profile.isAssumed(rules.code, name);
  const field = isReceipt ? 'postingDate' : 'date';
  const processed = elements.day(
    field,
    elements.soleSegment(profile.dates[rules.code], 2, field),
    2,
    isAssumed('date'),
  );
  let own = isReceipt
    ? elements.day('date', elements.soleSegment(profile.offLoaded, 2, 'date'), 2, isAssumed('offLoaded'))
    : processed;
  if (isReceipt && processed !== NO_DAY) {
    (row[FLAGS_OFFSET] as number) |= FLAG.POSTING_DATE_GIVEN;
    if (own === NO_DAY) (row[LACKS_OFFSET] as number) |= LACKS.date;
  }
  // A date that is there and cannot be read must not give way to another.
  if (own === NO_DAY && processed === NO_DAY && rules.date && elements.fault?.code !== 'bad-date')
    own = elements.day('date', 1, rules.date);
  if (own === NO_DAY) own = processed;
  if (own === NO_DAY)
    elements.fail(
      'missing-value',
      'date',
      'The record has no date. Give it in a G62, whose qualifier an override can name.',
    );
  else elements.put(DZK.date, isHistory ? toYddd(own) : toDdd(own));
  return processed === NO_DAY ? own : processed;
}

/** `isHistory` makes it the twin of a DZK, and not of the owner's own transaction. */
export function fillTransaction(elements: Elements, profile: Profile, row: Buffer, isHistory: boolean): Day {
  const dic = dicOf(elements, profile, isHistory ? 'originalDic' : 'dic');
  elements.put(isHistory ? DZK.originalDic : TRANSACTION.dic, dic);
  if (isHistory) elements.put(DZK.historyCode, 'W');
  else code(elements, 'inventoryType', LISTS.inventoryType, TRANSACTION.inventoryType);
  stockNumber(elements, profile);
  const quantity = signedQuantity(elements, profile);
  putQuantity(row, quantity);
  unit(elements, profile);
  row[LACKS_OFFSET] = identity(elements, dic);
  if (dic === 'DAC') bothConditions(elements, profile);
  else {
    condition(elements, quantity !== 0);
    code(elements, 'advice', LISTS.advice, DZK.advice);
  }
  // A DAD gives two purposes, and moves no balance.
  if (dic === 'DAD') elements.copy('purpose', DZK.purpose, elements.scope.find(LISTS.purpose), 2);
  else purpose(elements);
  code(elements, 'managementCode', LISTS.managementCode, DZK.managementCode);
  return dates(elements, profile, row, isHistory);
}
