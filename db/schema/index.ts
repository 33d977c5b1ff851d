export * from './batches.ts';
export * from './follow-through.ts';
export * from './ledger.ts';
export * from './runs.ts';
export * from './settings.ts';
