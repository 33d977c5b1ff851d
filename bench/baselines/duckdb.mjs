// The DuckDB script that an analyst would write in place of qlr: node bench/baselines/duckdb.mjs FOLDER
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import {
  ADJUSTMENTS,
  createRun,
  LINES,
  literal,
  printTotals,
  readRun,
  selectDzh,
  selectHistory,
  TOTALS,
} from './common.mjs';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: node bench/baselines/duckdb.mjs FOLDER');
  process.exit(2);
}
const run = readRun(folder);
const file = (name) => literal(join(folder, name));
const records = (name) =>
  `read_csv(${file(name)}, columns = {line: 'text'}, header = false, delim = '\t', quote = '', auto_detect = false)`;
// Most records belong to balanced lines, and need not be cut into fields at all.
const ofUnequalLines = (name) => `(from ${records(name)}
  where rtrim(substr(line, 8, 15)) in (select nsn from lines where owner_quantity <> depot_quantity))`;

const instance = await DuckDBInstance.create(':memory:', { threads: '2', preserve_insertion_order: 'false' });
const connection = await instance.connect();
await connection.run(`
  ${createRun(run)};
  create view items as from read_csv(${file('items.csv')}, header = true, all_varchar = true,
    types = {acquisition_cost: 'decimal(11, 2)'});
  create view owner_balances as from read_csv(${file('owner-balances.csv')}, header = true, all_varchar = true,
    types = {quantity: 'bigint'});
  create table dzh as ${selectDzh(records('depot.txt'), run)};
  ${LINES}
  create table history as
    ${selectHistory('depot', ofUnequalLines('depot.txt'), run)}
    union all
    ${selectHistory('owner', ofUnequalLines('owner-history.txt'), run)};
  ${ADJUSTMENTS}`);
printTotals((await connection.runAndReadAll(TOTALS)).getRowObjects()[0]);
