import { Refusal, refusal } from './refusal.ts';

/** PostgreSQL's code, and the system's for a full disk and a used-up quota. */
const CODES = ['53100', 'ENOSPC', 'EDQUOT'];

/** Whether an error, or one that caused it, says that a disk is full. */
export function isDiskFull(error: unknown): boolean {
  if (!(error instanceof Error) || error instanceof Refusal) return false;
  return CODES.includes(String((error as NodeJS.ErrnoException).code)) || isDiskFull(error.cause);
}

export const databaseDiskFull = (): Refusal =>
  refusal(
    'disk-full',
    "The database's disk is full. Nothing that was stored is lost. Once there is room, waiting work goes on by itself, and it is safe to try again.",
  );
