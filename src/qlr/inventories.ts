import type { Day } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import type { Terms } from './terms.ts';

/** The cutoff of an inventory that a run requests. */
export const inventoryCutoff = (terms: Terms): Day => terms.postingDate + terms.policy.calendar.inventoryLeadDays;

/** 207701: only a depot outside the DDS has its inventories cancelled for it. */
export const inventoryLapsesAfter = (terms: Terms): Day | null =>
  terms.activity.dds ? null : inventoryCutoff(terms) + terms.policy.calendar.inventoryLapseDays;

/** Inventories leave condition H out (207402e), so a run's own D8A, which records it for disposal, is none. */
export const isInventoryAdjustment = ({ dic, quantity, condition }: Transaction): boolean =>
  (dic === 'D8A' || dic === 'D9A') && quantity >= 0 && condition !== 'H';
