// The same job in PostgreSQL, a row per record, durably stored: node bench/baselines/postgres.mjs FOLDER DATABASE_URL
// It works in the schema qlr_baseline, which it empties first.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import postgres from 'postgres';
import { ADJUSTMENTS, createRun, LINES, printTotals, readRun, selectDzh, selectHistory, TOTALS } from './common.mjs';

const [folder, url] = process.argv.slice(2);
if (!folder || !url) {
  console.error('Usage: node bench/baselines/postgres.mjs FOLDER DATABASE_URL');
  process.exit(2);
}
const run = readRun(folder);
const settings = { search_path: 'qlr_baseline', work_mem: '128MB', maintenance_work_mem: '256MB', jit: 'off' };
const connect = () => postgres(url, { max: 1, onnotice: () => {}, connection: settings });
const [first, second] = [connect(), connect()];
const execute = (sql, text) => sql.unsafe(text).simple();

async function copy(sql, table, name, options) {
  const target = await sql.unsafe(`copy ${table} from stdin with (${options})`).writable();
  await pipeline(createReadStream(join(folder, name), { highWaterMark: 1 << 20 }), target);
}

/** COPY cannot cut fixed columns, so the lines pass through a temporary table on their way to the logged one. */
async function loadHistory(sql, side, name) {
  await execute(sql, 'create temporary table incoming (line text collate "C")');
  await copy(sql, 'incoming', name, 'format text');
  await execute(sql, `insert into history ${selectHistory(side, 'incoming', run)}`);
}

async function loadDepot(sql) {
  await loadHistory(sql, 'depot', 'depot.txt');
  await execute(sql, `create table dzh as ${selectDzh('incoming', run)}`);
}

async function loadOwner(sql) {
  await copy(sql, 'items', 'items.csv', 'format csv, header');
  await copy(sql, 'owner_balances', 'owner-balances.csv', 'format csv, header');
  await loadHistory(sql, 'owner', 'owner-history.txt');
}

try {
  await execute(
    first,
    `drop schema if exists qlr_baseline cascade;
    create schema qlr_baseline;
    create domain code as text collate "C";
    ${createRun(run)};
    create table items (nsn code, name text, unit_of_issue code, standard_price numeric(11, 2),
      acquisition_cost numeric(11, 2), security_code code, shelf_life_code code, inventory_category code,
      key_code code, replaced_by code, manager_ric code, backordered boolean);
    create table owner_balances (ric code, nsn code, purpose code, condition code, quantity int, under_inventory boolean);
    create table history (side code, dic code, nsn code, quantity int, document code, suffix code, line_item code,
      advice code, purpose code, condition code, posted date)`,
  );
  // One connection for each side, so that both cores work. The index is built once the rows are in.
  await Promise.all([loadDepot(first), loadOwner(second)]);
  await Promise.all([
    execute(first, 'create index history_by_stock_number on history (nsn)'),
    execute(second, 'analyze run, items, owner_balances, dzh'),
  ]);
  await execute(first, `analyze history; ${LINES} ${ADJUSTMENTS}`);
  await execute(first, 'create index on lines (nsn); create index on unmatched (nsn)');
  printTotals((await first.unsafe(TOTALS))[0]);
} finally {
  await Promise.all([first.end(), second.end()]);
}
