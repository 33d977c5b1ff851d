import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inspectCommand } from '../../src/cli/commands/inspect.ts';
import { inspectBatch } from '../../src/intake/inspect.ts';
import { chunked, dzh, dzk, lines, NSN, optionsFor, sample } from './support.ts';

const inspect = (input, limit = 5) => inspectBatch(chunked(input), optionsFor(null), limit);
const byName = ({ fields }) => Object.fromEntries(fields.map((field) => [field.name, field]));

test.each([
  'activities.csv',
  'supply-classes.csv',
  'items.csv',
  'owner-balances.csv',
  'owner-history.txt',
  'depot.txt',
])('the kind of %s is told from its content', async (file) => {
  const { kind, records } = await inspect(sample(`chapter-7/${file}`), 1);
  expect(kind).toBe(file.split('.')[0]);
  expect(records).toMatchObject([{ accepted: true, problem: null }]);
});

test('a record is shown field by field, a rejected one too', async () => {
  const { records } = await inspect(lines(`${dzk({ quantity: '}0050' })}26222`, '', dzk({ quantity: '00O50' })));
  expect(byName(records[0])).toMatchObject({
    quantity: { positions: '25-29', column: null, raw: '}0050', value: '-50', unconfirmed: true },
    originalDic: { positions: '54-56', value: 'D7A', unconfirmed: false },
    date: { value: '2026-08-08' },
    postingDate: { positions: '81-85', value: '2026-08-10' },
  });
  expect(records[1]).toMatchObject({ line: 3, accepted: false, problem: { code: 'bad-quantity' } });
  expect(byName(records[1])).toMatchObject({ quantity: { raw: '00O50', value: null }, nsn: { value: NSN } });
});

test('a table row is shown under its own headers', async () => {
  const { records } = await inspect('NSN,U/I,Unit Cost\n5305-01-234-5678,Each,"$1,234.50"');
  expect(records[0].fields).toMatchObject([
    { name: 'nsn', column: 'NSN', positions: null, value: NSN },
    { name: 'unit_of_issue', column: 'U/I', raw: 'Each', value: 'EA' },
    { name: 'acquisition_cost', value: '1234.50' },
  ]);
});

test('it reads only the start of an endless source, and lets go of it', async () => {
  let isClosed = false;
  async function* endless() {
    try {
      for (;;) yield Buffer.from(lines(dzh()));
    } finally {
      isClosed = true;
    }
  }
  expect((await inspectBatch(endless(), optionsFor('depot'), 3)).records).toHaveLength(3);
  expect(isClosed).toBe(true);
});

test('the command tries a layout on every activity', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-inspect-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [file, layout] = [join(folder, 'depot.txt'), join(folder, 'layout.json')];
  const layouts = { dzh: { quantity: [30, 36] } };
  writeFileSync(file, dzh({ ricFrom: 'XYZ', quantity: '0000120' }, layouts));
  writeFileSync(layout, JSON.stringify(layouts));
  const flags = { limit: 5, owner: 'S9C', asOf: '2026-08-20', layout };
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  await inspectCommand(file, flags).finally(() => onTestFinished(() => write.mockRestore()));
  expect(write.mock.calls[0][0]).toMatch(/30-36 +quantity +\[0000120\] +120\n/);
  expect(write.mock.calls[0][0]).toMatch(/73-76† +cutoff +\[6223\] +2026-08-11\n/);
  await expect(inspectCommand(join(folder, 'none'), flags)).rejects.toMatchObject({ code: 'unreadable-file' });
  await expect(inspectCommand(file, { ...flags, layout: file })).rejects.toMatchObject({ code: 'bad-layout' });
});
