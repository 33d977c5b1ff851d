import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CASES, startService } from '../support/service.ts';

export const FORMULA = '=1+1';
export const MARKUP = '<b>BOLD</b>';
export const BUSY_LINE = '/runs/1/lines/5305000000101/A';
export const ADDED_PAIRS = 300;

const EXAMPLES = join(CASES, 'e024p-examples');
const read = (name) => readFileSync(join(EXAMPLES, name), 'utf8');

/** Copies of one of the examples' matched issues, each under a document number of its own. */
function issues(name) {
  const issue = read(name)
    .split('\n')
    .find((record) => record.includes('W25G1U61500003'));
  return Array.from({ length: ADDED_PAIRS }, (_, index) => issue.replace('61500003', `6150${1000 + index}`)).join('\n');
}

/**
 * Run 1 is E-024P's examples, posted, with awkward names and one busy line. Run 2 is chapter 7's activity that is not
 * accountable, posted. A record and a table row are rejected.
 */
export async function startWithBooks() {
  const service = await startService();
  const { api } = service;
  const request = await api.sendFolder(EXAMPLES);
  const asOf = request.postingDate;
  const items = read('items.csv')
    .replace('0105,"SCREW,MACHINE"', `0105,${FORMULA}`)
    .replace('0106,"SCREW,MACHINE"', `0106,${MARKUP}`);
  await api.load('items', items, { asOf });
  await api.load('owner-history', issues('owner-history.txt'), { asOf });
  await api.load('depot', issues('depot.txt'), { asOf });
  await api.runAndPost(request);
  await api.runAndPost(await api.sendFolder(join(CASES, 'chapter-7')));
  const [header] = items.split('\n');
  const table = await api.load(
    'items',
    `${header}\n5305000000198,BOLT,EA,1.00,1.00,U,0,L,,,,N\n5305000000199,NUT,EA,cheap,1.00,U,0,L,,,,N\n`,
    { asOf },
  );
  const records = await api.load('depot', issues('depot.txt').replace('EA00020', 'EA0O020'), { asOf });
  return { ...service, request, table, records };
}
