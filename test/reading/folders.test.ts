import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sample, zip } from '../intake/support.ts';
import {
  balances,
  CLEAN,
  depot,
  dzhRow,
  ERP,
  filesWith,
  history,
  ITEM,
  inFolder,
  OTHER,
  reconcile,
  reconcilePath,
  STEADY,
  text,
} from './support.ts';

const BALANCED = { ...CLEAN, line: { outcome: 'balanced' } };
const ISSUE = `D7A,${ITEM},EA,25,N0010461310001,A,2026-05-11`;
const afterIssue = { 'owner-balances.csv': balances(`${ITEM},A,55`) };
const IN_FLOAT = { ...CLEAN, line: { outcome: 'infloat' } };

describe("a file's kind", () => {
  test.each(['2026-05-11 owner history.csv', 'daily/Owner_History.11.csv', 'owner/may/11.dat', 'movements.csv'])(
    "%s is more of the owner's history",
    async (name) => expect(await reconcile({ ...afterIssue, [name]: history(ISSUE) })).toMatchObject(IN_FLOAT),
  );

  test('is told from the content alone, where that settles it', async () => {
    const { 'activities.csv': a, 'items.csv': b, 'owner-balances.csv': c, 'depot.csv': d } = filesWith();
    const gone = { 'activities.csv': null, 'items.csv': null, 'owner-balances.csv': null, 'depot.csv': null };
    expect(await reconcile({ ...gone, a, b, c, d })).toMatchObject({
      ...BALANCED,
      kinds: { a: 'activities', b: 'items', c: 'owner-balances', d: 'depot' },
    });
  });

  test.each([
    ['export.csv', history(ISSUE), 'could be owner-history or violations'],
    ['export.txt', sample('e024p-examples/violations.txt'), 'could be owner-history or violations'],
    ['stock.csv', text('nsn,ui,cc,qty', `${ITEM},EA,A,1`), 'could be depot or owner-balances'],
    ['owner-history-2.txt', sample('e024p-examples/depot.txt'), 'is named owner-history, but reads as depot'],
    ['export.csv', text('Part,Free', `${ITEM},1`), 'looks like a batch, but is a table with no header that we know'],
    ['notes.txt', text(`NSN            CC   QUANTITY`, `${ITEM}  A    1`), 'looks like a batch'],
    ['depot may.pdf', '%PDF-1.7', 'looks like a batch, but is a PDF document'],
    ['may.xlsx', 'PK\x03\x04 and no more', 'cannot be opened'],
  ])('%s is asked about (%#)', async (name, content, reason) => {
    const { refusal } = await reconcile({ [name]: content });
    expect(refusal).toContain(`ambiguous-folder: ${name} ${reason}`);
    expect(await reconcile({ [name]: content }, { files: { [name]: null } })).toMatchObject({
      ...BALANCED,
      leftOut: [name],
    });
  });

  test("is not taken from a mapping of the owner's, when its name says that it is the depot's", async () => {
    const files = { 'DZH may.csv': text('nsn,ui,cc,qty', `${OTHER},EA,A,0`) };
    const { kinds } = await reconcile(files, { columns: { 'owner-balances': { nsn: 'nsn' } } });
    expect(kinds['DZH may.csv']).toBe('depot');
  });

  test('may be given in run.json, for a file or a subfolder', async () => {
    const files = { ...afterIssue, 'in/1.csv': history(ISSUE), 'in/2.csv': history(ISSUE.replace('25', '7')) };
    const result = await reconcile(files, { files: { in: 'owner-history', 'in/2.csv': 'violations' } });
    expect(result).toMatchObject({ ...IN_FLOAT, kinds: { 'in/1.csv': 'owner-history', 'in/2.csv': 'violations' } });
    expect((await reconcile({}, { files: { 'in/1.csv': 'depot' } })).refusal).toMatch(/^missing-file: .*in\/1\.csv/);
  });

  test('what is no batch is named as left out', async () => {
    const others = {
      'README.md': 'These came on 14 May 2026, in 2 parts.\n',
      'cover.pdf': '%PDF-1.7',
      'expected.json': '{"lines": []}',
      'april/run.json': '{}',
      'april/owner-balances.csv': balances(`${ITEM},A,1`),
      'out/result.json': '{}',
      'out/F-024C.txt': ITEM,
      'out/transactions.txt': sample('e024p-examples/owner-history.txt'),
      '.DS_Store': '\0\0',
      '~$owner-balances.xlsx': '\0\0',
    };
    const leftOut = ['april/', 'out/result.json', 'README.md', 'cover.pdf', 'expected.json'];
    expect(await reconcile(others)).toMatchObject({ ...BALANCED, leftOut });
  });

  test('a link back into the folder reads nothing twice', () =>
    inFolder(filesWith(), async (folder) => {
      symlinkSync(folder, join(folder, 'again'));
      expect(await reconcilePath(folder)).toMatchObject(BALANCED);
    }));
});

describe('several files of a kind', () => {
  test("are parts of one side's balances", async () => {
    const files = {
      'owner-balances-2.csv': text('nsn,cc,qty', `${OTHER},A,5`),
      'depot-2.csv': text('nsn,ui,cc,qty,cutoff', `${OTHER},EA,A,5,2026-05-12`),
    };
    const { lines, ...result } = await reconcile(files);
    expect(result).toMatchObject(CLEAN);
    expect(lines.map(({ nsn }) => nsn)).toEqual([ITEM, OTHER, STEADY]);
  });

  test('copies change nothing, or hold what they would double', async () => {
    const files = { ...afterIssue, 'owner-history.csv': history(ISSUE), 'owner-history (1).csv': history(ISSUE) };
    expect(await reconcile({ ...files, 'depot (1).csv': depot(dzhRow(ITEM, 80)) })).toMatchObject(IN_FLOAT);
    const doubled = await reconcile({ 'owner-balances (1).csv': balances(`${ITEM},A,80`) });
    expect(doubled).toMatchObject({ adjustments: [], line: { reason: { code: 'balance-repeated' } } });
  });

  test("a depot's table with no cutoff has that of run.json", async () => {
    const table = text('nsn,ui,cc,qty', `${STEADY},EA,A,90000`, `${ITEM},EA,A,80`);
    expect(await reconcile({ 'depot.csv': table, 'owner-history.csv': null })).toMatchObject({
      adjustments: [],
      line: { outcome: 'balanced' },
    });
  });

  test('the example of ERP exports', async () => {
    const { lines, ...result } = await reconcilePath(ERP);
    expect(result).toMatchObject({ ...CLEAN, adjustments: ['5305010000003 A -5'], leftOut: [] });
    expect(lines.map(({ outcome }) => outcome)).toEqual(['infloat', 'balanced', 'adjusted', 'balanced', 'balanced']);
  });
});

describe('a zip', () => {
  const inZip = (prefix) =>
    Object.fromEntries(Object.entries(filesWith()).map(([name, file]) => [prefix + name, file]));
  const reconcileZip = (bytes) => inFolder({ 'may.zip': bytes }, (folder) => reconcilePath(join(folder, 'may.zip')));

  test.each(['', 'may/', 'may\\'])('of a whole folder, under "%s"', async (prefix) => {
    expect(await reconcileZip(zip({ ...inZip(prefix), '__MACOSX/._depot.csv': '\0' }))).toMatchObject(BALANCED);
  });

  test('inside a folder', async () => {
    const result = await reconcile({ ...afterIssue, 'owner history.zip': zip({ '11.csv': history(ISSUE) }) });
    expect(result).toMatchObject(IN_FLOAT);
  });

  test('that cannot be opened stops the run, unless run.json leaves it out', async () => {
    expect((await reconcile({ 'old.zip': 'PK' })).refusal).toMatch(/^damaged-file: old\.zip/);
    expect(await reconcile({ 'old.zip': 'PK' }, { files: { 'old.zip': null } })).toMatchObject(BALANCED);
  });

  test('writes nothing, whatever its names say', () =>
    inFolder({ 'a/b/may.zip': zip({ ...inZip(''), '../../escaped.txt': 'Hello' }) }, async (folder) => {
      await reconcilePath(join(folder, 'a/b/may.zip'));
      expect(['', 'a', 'a/b'].filter((under) => existsSync(join(folder, under, 'escaped.txt')))).toEqual([]);
    }));

  function withEntry(field: 'checksum' | 'size', value: number) {
    const bytes = zip({ 'owner-balances.csv': '', ...inZip('') });
    const entry = bytes.indexOf('PK\x01\x02');
    bytes.writeUInt32LE(value, entry + { checksum: 16, size: 24 }[field]);
    return bytes;
  }

  test.each([
    ['too many entries', zip(Object.fromEntries(Array.from({ length: 1001 }, (_, at) => [at, '']))), /^zip-too-large/],
    ['too much to unpack', withEntry('size', 2 ** 31 + 1), /^zip-too-large/],
    ['more than it states', withEntry('size', 20), /^damaged-file/],
    ['a wrong checksum', withEntry('checksum', 7), /^damaged-file: .*owner-balances\.csv/],
    ['its end cut off', zip(inZip('')).subarray(0, -30), /^damaged-file/],
    ['a zip inside', zip({ ...inZip(''), 'more.zip': zip({ a: '' }) }), /^ambiguous-folder: .*a zip inside a zip/],
    ['two runs', zip({ ...inZip('may/'), ...inZip('june/') }), /^ambiguous-folder: There are two runs/],
  ])('with %s is refused', async (_, bytes, refusal) => {
    expect((await reconcileZip(bytes)).refusal).toMatch(refusal);
  });
});
