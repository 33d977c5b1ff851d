import type { Mapping } from '../../records/mapping.ts';
import type { SimulatedBatch } from '../../simulator/index.ts';
import type { Client } from '../client.ts';

// In the demo, one depot's owner balances come under an ERP's own headers, and are read with a saved mapping.

const NAME = 'ERP stock list';

/** In the order of the simulator's columns. */
const MAPPING: Mapping = {
  ric: 'Plant',
  nsn: 'Material',
  purpose: 'Stock Segment',
  condition: 'Valuation Type',
  quantity: 'Unrestricted',
  under_inventory: 'Count Active',
};

const HEADER = Object.values(MAPPING).join();

export async function saveErpMapping(client: Client): Promise<void> {
  const { headers } = JSON.parse(await client.send('POST', '/v1/glance', {}, `${HEADER}\n1,2,3,4,5,6\n`));
  await client.send('PUT', `/v1/mappings/${NAME}`, { kind: 'owner-balances', headers }, JSON.stringify(MAPPING));
}

export function asErpExports(batches: readonly SimulatedBatch[]): (SimulatedBatch & { mapping?: string })[] {
  return batches.map((batch) =>
    batch.kind === 'owner-balances' ? { ...batch, source: batch.source.replace(/.*/, HEADER), mapping: NAME } : batch,
  );
}
