import {
  type AdjustmentTerms,
  adjustmentRecord,
  adjustmentRecords,
  INVENTORY,
  lossRecords,
  REMARKS,
} from '../adjustments/records.ts';
import { toDepot } from '../qlr/corrective-records.ts';
import { toYddd } from '../records/dates.ts';
import { LAYOUTS, withField, writeRecord } from '../records/layouts.ts';
import type { Outbound } from '../records/result.ts';
import type { CutoffBalance } from './cutoff-balance.ts';
import { countsByItself, type Inventory, type InventoryLine, type InventoryTerms } from './model.ts';
import type { WorkedLine } from './preview.ts';

const NO_DIFFERENCE = 'COUNT AGREES';

function recordsOfLine(terms: AdjustmentTerms, { nsn, unit }: Inventory, { line, balance }: WorkedLine): Outbound[] {
  const { condition, outcome } = line;
  const own = balance as CutoffBalance;
  const adjustment = line.adjustment as number;
  const account = { nsn, condition, unitOfIssue: unit as string, purpose: own.purpose };
  if (outcome === 'litigation') return [];
  if (adjustment === 0) return [adjustmentRecord(terms, account, INVENTORY.gain, 0, NO_DIFFERENCE)];
  if (adjustment > 0) return adjustmentRecords(terms, account, INVENTORY.gain, adjustment, REMARKS.gain);
  const { quantity, byPurpose } = own.onHand();
  return lossRecords(terms, account, byPurpose, 0 - adjustment, Math.max(0, 0 - adjustment - quantity), INVENTORY);
}

/** 207601g, 207103a: a D8A or a D9A for each line, with the type of inventory in position 7. They are not yet numbered. */
export function inventoryAdjustments(
  terms: AdjustmentTerms,
  inventory: Inventory,
  worked: readonly WorkedLine[],
): Outbound[] {
  return worked
    .flatMap((line) => recordsOfLine(terms, inventory, line))
    .map((record) => ({
      ...record,
      inventoryId: inventory.id,
      image: withField(record.image, LAYOUTS.transaction.inventoryType, inventory.type),
    }));
}

/** 207103n(1): only a DLA depot outside the DDS is told the cutoff balance. */
export const isToldBalances = ({ activity }: InventoryTerms): boolean =>
  activity.operator === 'dla' && !countsByItself(activity);

/** A CKE for each line, or one of 0 with no condition where the owner has nothing. None if they do not fit the depot's layout. */
export function balanceNotices(
  terms: InventoryTerms,
  inventory: Inventory,
  lines: readonly InventoryLine[],
): Outbound[] {
  const { id, nsn, unit, type, cutoff } = inventory;
  const layouts = terms.activity.layouts ?? undefined;
  const [from, to] = layouts?.cke?.quantity ?? LAYOUTS.cke.quantity;
  const fields = { dic: 'CKE', ...toDepot(terms), inventoryType: type, nsn, unit: unit ?? '', cutoff: toYddd(cutoff) };
  try {
    return (lines.length > 0 ? lines : [{ condition: '', cutoffQuantity: 0 }]).map(({ condition, cutoffQuantity }) => {
      const quantity = cutoffQuantity ?? 0;
      const written = String(quantity).padStart(to - from + 1, '0');
      const image = writeRecord('cke', { ...fields, condition, quantity: written }, layouts);
      return { dic: 'CKE', nsn, condition, quantity, inventoryId: id, to: 'depot', remarks: 'CUTOFF BALANCE', image };
    });
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}
