import { LAYOUTS, readField, writeRecord } from './layouts.ts';
import { readQuantity, writeQuantity } from './quantity.ts';
import type { Outbound } from './result.ts';

/** The fields of a transaction that is sent to the owner. Its 80-column image is written from these, and stores them. */
export interface OwnerRecord {
  dic: string;
  ricTo: string;
  ricFrom: string;
  nsn: string;
  unit: string;
  /** Negative for a reversal. */
  quantity: number;
  documentNumber: string;
  suffix: string;
  lineItem: string;
  /** Both positions, with their blanks. On a DAC the second is the new condition. */
  advice: string;
  purpose: string;
  condition: string;
  managementCode: string;
  /** The day of the year. */
  date: string;
}

export function toOwner(fields: OwnerRecord, remarks: string): Outbound {
  const { dic, nsn, condition, quantity } = fields;
  const image = writeRecord('transaction', { ...fields, quantity: writeQuantity(quantity) });
  const reversal = quantity < 0 ? { reversal: true } : {};
  return { dic, nsn, condition, quantity: Math.abs(quantity), ...reversal, to: 'owner', remarks, image };
}

/** Reads a stored transaction back. The quantity is null where it was too large for the image. */
export function fieldsOf({ image }: { image: string }): Omit<OwnerRecord, 'quantity'> & { quantity: number | null } {
  const layout = LAYOUTS.transaction;
  const read = (field: keyof OwnerRecord): string => readField(image, layout[field]);
  return {
    dic: read('dic'),
    ricTo: read('ricTo'),
    ricFrom: read('ricFrom'),
    nsn: read('nsn'),
    unit: read('unit'),
    quantity: readQuantity(read('quantity')),
    documentNumber: read('documentNumber'),
    suffix: read('suffix'),
    lineItem: read('lineItem'),
    advice: image.slice(layout.advice[0] - 1, layout.advice[1]),
    purpose: read('purpose'),
    condition: read('condition'),
    managementCode: read('managementCode'),
    date: read('date'),
  };
}

export const inventoryTypeOf = (image: string): string => readField(image, LAYOUTS.transaction.inventoryType);
