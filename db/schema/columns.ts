import { bigint, customType, integer, numeric, timestamp } from 'drizzle-orm/pg-core';

export const bytea = customType<{ data: Buffer }>({ dataType: () => 'bytea' });

/** Text that sorts byte by byte whatever the database's locale, as the engine sorts it. */
export const code = customType<{ data: string }>({ dataType: () => 'text COLLATE "C"' });

export const id = () => integer().primaryKey().generatedAlwaysAsIdentity();
export const quantity = () => bigint({ mode: 'number' });
export const dollars = () => numeric({ precision: 28, scale: 2 });
export const moment = () => timestamp({ withTimezone: true });
export const now = () => moment().notNull().defaultNow();
