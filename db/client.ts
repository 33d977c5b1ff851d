import type { PgDatabase } from 'drizzle-orm/pg-core';
import { drizzle, type PostgresJsQueryResultHKT } from 'drizzle-orm/postgres-js';
import type { ISql } from 'postgres';
import { openSql } from './connection/drivers.ts';

/** The pool, or a transaction on it. */
export type Db = PgDatabase<PostgresJsQueryResultHKT>;

export interface Connection {
  db: Db;
  close(): Promise<void>;
}

/** Short, because a request may be waiting. */
const CONNECT_SECONDS = 5;

export function connect(url: string, max = 10): Connection {
  const client = openSql(url, max, CONNECT_SECONDS);
  return { db: drizzle(client, { casing: 'snake_case' }), close: () => client.end({ timeout: 5 }) };
}

/** The postgres.js client under a pool or transaction, for COPY and for reading bytes in binary. */
export function raw(db: Db): ISql {
  return (db._.session as unknown as { client: ISql }).client;
}

/** For an update that finds its rows by ctid. The planner would otherwise hash every earlier run's rows to find them. */
export async function forbidScans(tx: Db): Promise<void> {
  await raw(tx)`set local enable_seqscan = off`;
}

/** For work that goes on while we do something else. Until it is awaited, its failure must not count as unhandled. */
export function awaitedLater<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

/** The row that a statement must return. */
export function only<T>([row]: readonly T[]): T {
  if (row === undefined) throw new Error('A statement returned no row');
  return row;
}

/** An error as it may be logged. Drizzle's own message holds the SQL and its parameters; its cause's does not. */
export function describeError(error: unknown): { type: string; code?: string; message: string; stack?: string } {
  let root = error as Error & { code?: string; query?: unknown };
  while (root?.cause instanceof Error) root = root.cause;
  if (!(root instanceof Error)) return { type: 'unknown', message: String(root) };
  const frames = root.stack?.split('\n').filter((line) => /^\s+at /.test(line));
  const message = root.message.startsWith('Failed query') ? 'A query failed' : root.message;
  return {
    type: root.name,
    ...(root.code && { code: String(root.code) }),
    message,
    ...(frames && { stack: frames.join('\n') }),
  };
}

/** Whether the database could not be reached, as opposed to refusing a statement. */
export function isUnavailable(error: unknown): boolean {
  return /^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|CONNECT|08|57P|53)/.test(describeError(error).code ?? '');
}
