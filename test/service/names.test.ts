import { describe, expect, test } from 'vitest';
import { fileNameOf } from '../../src/service/research/evidence-summary.ts';
import { browserAvailable, button, open } from '../workbench/browser.ts';
import { Activity, FEB, nsn, refusal, sharedService } from './support.ts';

const service = sharedService();
const FILE_NAME = 'Bestände 在庫 📦 100%.csv';
const classes = (fsc: number) => `fsc,manager_ric\n${fsc},S9C\n`;

describe('a download keeps its name', () => {
  test('in its header', async () => {
    const { id } = await service.api.load('supply-classes', classes(1000), { name: FILE_NAME });
    const header = (await service.api.request('GET', `/v1/batches/${id}/file`)).headers.get('content-disposition');
    const [, encoded] = /^attachment; filename="[\w.]+\.csv"; filename\*=UTF-8''(\S+)$/.exec(header ?? '') ?? [];
    expect(decodeURIComponent(encoded)).toBe(FILE_NAME);
  });

  test.skipIf(!browserAvailable)('in the workbench', async () => {
    const { id } = await service.api.load('supply-classes', classes(1001), { name: FILE_NAME });
    const page = await open(service.api, `/intake/batches/${id}`);
    const [file] = await Promise.all([page.waitForEvent('download'), button(page, 'The file as sent').click()]);
    expect(file.suggestedFilename()).toBe(FILE_NAME);
  });

  test.for(['rec\u0327u.txt', 'रसीद.pdf', 'ใบเสร็จ.pdf'])('in a zip of evidence: %s', (name) => {
    expect(fileNameOf({ id: 1, name } as never)).toBe(`attachments/1-${name}`);
  });
});

test.for([
  ['a batch', 200, (name) => ['POST', `/v1/batches/supply-classes?name=${encodeURIComponent(name)}`, classes(1002)]],
  ['a key', 200, (name) => ['POST', '/v1/keys', { role: 'viewer', name }]],
  ['a person', 200, (person) => ['POST', '/v1/keys', { role: 'viewer', person }]],
  ['an activity', 200, (name) => ['PUT', '/v1/activities/SNM', { accountable: true, operator: 'dla', name }]],
  ['a mapping', 80, (name) => ['PUT', `/v1/mappings/${encodeURIComponent(name)}?kind=supply-classes`, { fsc: 'A' }]],
] as const)('the name of %s may have %i characters, of any script', async ([, most, request]) => {
  const [fits, over] = [most, most + 1].map((length) => request('𠮷'.repeat(length)) as [string, string, unknown]);
  await service.api.call(...fits);
  expect(await refusal(service.api, ...over)).toBe('400 invalid-request');
});

test("an item's longer name is cut between characters, with a warning that holds up no run", async () => {
  const { api } = service;
  const names = [`${'N'.repeat(198)}😀 and more`, '𠮷'.repeat(200)];
  const rows = names.map((name, at) => `${nsn(at + 1)},${name},EA,10`);
  const batch = await api.load('items', ['nsn,name,unit_of_issue,standard_price', ...rows].join('\n'));
  expect(batch).toMatchObject({ accepted: 2, warnings: [{ code: 'name-shortened' }] });
  const found = await Promise.all([1, 2].map((item) => api.get(`/v1/items/${nsn(item)}`)));
  expect(found.map(({ item }) => item.name)).toEqual([`${'N'.repeat(198)}…`, names[1]]);
  const run = await (await Activity.create(api)).preview(FEB, { balances: [[1, 5, 5]] });
  expect(run.warnings.map(({ code }) => code)).not.toContain('name-shortened');
});
