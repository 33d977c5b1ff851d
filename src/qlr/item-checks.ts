import type { Dzh, Item } from '../records/model.ts';
import type { ErrorKind } from '../records/result.ts';
import { ck6, dzb, dzg, type ItemCorrection } from './corrective-records.ts';
import type { Listed, OpenLine } from './open-lines.ts';
import type { Plan } from './plan.ts';

/** 207302g(1)(b) to (d): the stock number is not in the catalog. */
export function rejectUnknown(plan: Plan, lines: readonly OpenLine[], listed: Listed[]): void {
  for (const { line, dzh } of lines) {
    if (!dzh) continue;
    const manager = plan.supplyClasses[dzh.nsn.slice(0, 4)];
    const elsewhere = manager !== undefined && manager !== plan.owner;
    line.errors.push(elsewhere ? 'III-manager' : 'III-nsn');
    if (elsewhere) listed.push(dzg(plan, dzh, 'AB', manager, `MANAGED BY ${manager}`));
    else if (manager === undefined) listed.push(dzg(plan, dzh, 'AB', '', 'FSC NOT IDENTIFIED'));
    else listed.push(dzg(plan, dzh, 'AD', '', 'NSN NOT IDENTIFIED'));
  }
}

/** 207302g(2) and (3): the correction for a deleted item or a pending gain. */
export function keyCodeCorrection(item: Item): (ItemCorrection & { error: ErrorKind }) | undefined {
  const { keyCode, replacedBy, managerRic } = item;
  if (keyCode === 'DR') return { error: 'III-nsn', code: '2', remarks: 'REPLACED NSN', fields: { newNsn: replacedBy } };
  if (keyCode === 'DX') return { error: 'III-nsn', code: '9', remarks: 'CANCELLED NSN', fields: {} };
  if (keyCode === 'DZ') return { error: 'III-manager', code: 'Y', remarks: 'LOGISTICS LOSS', fields: { managerRic } };
  if (keyCode === 'PG') return { error: 'III-manager', code: 'Y', remarks: 'PENDING GAIN', fields: { managerRic } };
  return keyCode.startsWith('D') ? { error: 'III-nsn', code: '8', remarks: 'DELETED NSN', fields: {} } : undefined;
}

/** 207302g(6): a depot may code an unclassified item as locally pilferable. */
function securityDiffers({ securityCode: depot }: Dzh, { securityCode: owner }: Item): boolean {
  return depot !== null && owner !== '' && depot !== owner && !(depot === 'X' && owner === 'U');
}

/** 207302g(7) */
function shelfLifeDiffers({ shelfLife: depot }: Dzh, { shelfLifeCode: owner }: Item): boolean {
  if (depot === null || owner === null || depot === owner) return false;
  return !((depot === '' || depot === '0') && (owner === '' || owner === '0' || owner === 'X'));
}

/** 207302g(8) */
function categoryDiffers({ inventoryCategory: depot }: Dzh, { inventoryCategory: owner }: Item): boolean {
  return depot !== null && owner !== '' && depot !== owner;
}

/** 207302g(4) and (6) to (8). Returns whether the units of issue differ, which stops the comparison of quantities. */
export function checkItemData(plan: Plan, item: Item, lines: readonly OpenLine[], listed: Listed[]): boolean {
  let flawed: Dzh | undefined;
  for (const { line, dzh } of lines) {
    if (!dzh) continue;
    if (dzh.unit !== item.unit) line.errors.push('III-unit');
    if (securityDiffers(dzh, item)) line.errors.push('III-security');
    if (shelfLifeDiffers(dzh, item)) line.errors.push('III-shelf-life');
    if (plan.activity.operator === 'dla' && categoryDiffers(dzh, item)) line.errors.push('III-category');
    if (line.errors.length > 0 && (!flawed || dzh.unit !== item.unit)) flawed = dzh;
  }
  if (!flawed) return false;

  const found = new Set(lines.flatMap(({ line }) => line.errors));
  const corrections: ItemCorrection[] = [];
  if (found.has('III-unit')) corrections.push({ code: '5', remarks: 'UNIT OF ISSUE', fields: { newUnit: item.unit } });
  if (found.has('III-security')) {
    corrections.push({ code: '4', remarks: 'SECURITY CODE', fields: { securityCode: item.securityCode } });
  }
  if (found.has('III-shelf-life')) {
    corrections.push({ code: '3', remarks: 'SHELF-LIFE CODE', fields: { shelfLife: item.shelfLifeCode ?? '' } });
  }
  if (corrections.length > 0) listed.push(dzb(plan, flawed, corrections));
  if (found.has('III-category')) listed.push(ck6(plan, item));
  return found.has('III-unit');
}
