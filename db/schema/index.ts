export * from './approvals.ts';
export * from './batches.ts';
export * from './cases.ts';
export * from './follow-through.ts';
export * from './ledger.ts';
export * from './people.ts';
export * from './runs.ts';
export * from './settings.ts';
