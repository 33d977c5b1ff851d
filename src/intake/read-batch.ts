import { parseIso, resolveShortDate } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Activity } from '../records/model.ts';
import { toCents } from '../records/money.ts';
import { FLAG, FLAGS_OFFSET, ROW_WIDTH } from '../records/rows.ts';
import type { BatchSink, IntakeOptions, Receipt } from './contract.ts';

/** Reads clean 80-column files and clean CSV. */
export async function readBatch(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  sink: BatchSink,
): Promise<Receipt> {
  const { kind } = options;
  const records = kind === 'depot' || kind === 'owner-history' || kind === 'violations';
  const receipt: Receipt = {
    form: records ? 'records' : 'delimited',
    encoding: 'utf-8',
    accepted: 0,
    rejected: 0,
    skipped: 0,
    warnings: [],
  };
  const row = Buffer.alloc(ROW_WIDTH);
  const days = new Map<string, number | null>();
  let header: string[] | null = null;
  const take = (line: string): void => {
    if (!line.trim()) return void receipt.skipped++;
    if (records) {
      const image = line.slice(0, 80).padEnd(80);
      const posted = line.slice(80).trim();
      const date = posted || readField(image, LAYOUTS.dzk.date);
      if (!days.has(date)) days.set(date, parseIso(date) ?? resolveShortDate(date, options.asOf));
      receipt.accepted++;
      if (image.startsWith('DZK') && /^(8+|9+)$/.test(readField(image, LAYOUTS.dzk.documentNumber))) return;
      row.write(image, 'latin1');
      row[FLAGS_OFFSET] = posted ? FLAG.POSTING_DATE_GIVEN : 0;
      const stream = kind !== 'depot' ? kind : image.startsWith('DZH') ? 'dzh' : 'depot-history';
      sink.record(stream, readField(image, LAYOUTS.dzk.ricFrom), row, days.get(date) ?? options.cutoff ?? 0);
      return;
    }
    const cells = [...`${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g)].map(
      (m) => m[2] ?? m[1]?.replaceAll('""', '"') ?? '',
    );
    if (!header) {
      header = cells;
      return void receipt.skipped++;
    }
    const get = (name: string): string => cells[header?.indexOf(name) ?? -1] ?? '';
    receipt.accepted++;
    if (kind === 'supply-classes') sink.supplyClass({ fsc: get('fsc'), managerRic: get('manager_ric') });
    else if (kind === 'activities')
      sink.activity({
        ric: get('ric'),
        name: get('name'),
        accountable: get('accountable') === 'Y',
        operator: get('operator') as Activity['operator'],
        dds: get('dds') === 'Y',
      });
    else if (kind === 'owner-balances')
      sink.balance(get('ric'), {
        nsn: get('nsn'),
        purpose: get('purpose') || 'A',
        condition: get('condition'),
        quantity: Number(get('quantity')),
        underInventory: get('under_inventory') === 'Y',
      });
    else
      sink.item({
        nsn: get('nsn'),
        name: get('name'),
        unit: get('unit_of_issue'),
        standardPriceCents: Number(toCents(get('standard_price'))),
        acquisitionCostCents: Number(toCents(get('acquisition_cost'))),
        securityCode: get('security_code'),
        shelfLifeCode: header.includes('shelf_life_code') ? get('shelf_life_code') : null,
        inventoryCategory: get('inventory_category'),
        keyCode: get('key_code'),
        replacedBy: get('replaced_by'),
        managerRic: get('manager_ric'),
        backordered: get('backordered') === 'Y',
      });
  };
  let rest = '';
  for await (const chunk of source) {
    const lines = (rest + Buffer.from(chunk).toString('latin1')).split(/\r?\n/);
    rest = lines.pop() ?? '';
    for (const line of lines) take(line);
    await sink.drain();
  }
  if (rest) take(rest);
  await sink.drain();
  return receipt;
}
