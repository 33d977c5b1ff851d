// The same books, written as many kinds of report.
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { glanceAt } from '../../src/intake/glance.ts';
import { chunked, read, textCells, workbookParts, zip } from '../intake/support.ts';
import {
  depot,
  dzhRow,
  erpFiles,
  filesWith,
  history,
  inFolder,
  reconcile,
  reconcilePath,
  STEADY,
  text,
} from './support.ts';

const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 130_512, numRuns });
const sum = (numbers) => numbers.reduce((all, number) => all + number, 0);

/** Small quantities, so that a bin often equals another or the sum of others. */
const line = fc.record({
  bins: fc.array(fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 5, max: 3000 })), {
    minLength: 1,
    maxLength: 3,
  }),
  error: fc.constantFrom(0, 0, 0, 2, -1),
});
const books = fc.array(fc.array(line, { minLength: 1, maxLength: 2 }), { minLength: 2, maxLength: 6 }).map((items) =>
  items.map((lines, at) => ({
    nsn: `530501000010${at}`,
    lines: lines.map((each, place) => ({ ...each, condition: 'AF'[place] })),
  })),
);

const layout = fc.record({
  side: fc.constantFrom('owner-balances', 'depot'),
  grouping: fc.constantFrom('none', 'none', 'first-row', 'heading'),
  subtotals: fc.constantFrom('none', 'none', 'labelled', 'keyed', 'bare', 'unlabelled'),
  total: fc.boolean(),
  pageRows: fc.constantFrom(0, 0, 2, 5),
  header: fc.constantFrom('one-row', 'one-row', 'two-rows'),
  decoy: fc.constantFrom('Due In', 'Quantity (Due In)', 'Reorder Qty', 'Balance (Prior Month)', 'Value'),
  decoyFirst: fc.boolean(),
  parts: fc.integer({ min: 1, max: 3 }),
  remark: fc.string({ unit: fc.constantFrom(...'ab ,;"\n'), maxLength: 8 }),
  form: fc.constantFrom(',', ',', ';', '\t', 'xlsx'),
  quoted: fc.boolean(),
  ending: fc.constantFrom('\n', '\r\n'),
});

function reportOf(items, { grouping, subtotals, total, pageRows, header, decoy, decoyFirst, remark }) {
  const pair = (real, other) => (decoyFirst ? [other, real] : [real, other]);
  const row = (nsn, condition, unit, bin, quantity, note = '') =>
    [nsn, condition, unit, bin, ...pair(quantity, quantity === '' ? '' : 7), note].map(String);
  const rows = items.flatMap(({ nsn, lines }) => {
    const own = lines.flatMap(({ condition, bins }) => {
      const parts = bins.map((quantity, at) => row(nsn, condition, 'EA', `B${at}`, quantity, remark));
      const below = {
        labelled: row('Subtotal', '', '', '', sum(bins)),
        keyed: row(nsn, condition, 'EA', 'Total', sum(bins)),
        bare: row('', '', '', '', sum(bins)),
        unlabelled: row(nsn, condition, 'EA', '', sum(bins)),
      }[subtotals];
      return below ? [...parts, below] : parts;
    });
    if (grouping === 'none') return own;
    const blanked = own.map((cells, at) =>
      cells[0] === nsn && (at > 0 || grouping === 'heading') ? cells.with(0, '') : cells,
    );
    return grouping === 'heading' ? [row(nsn, '', '', '', ''), ...blanked] : blanked;
  });
  if (total)
    rows.push(row('Grand Total', '', '', '', sum(items.flatMap(({ lines }) => lines.flatMap(({ bins }) => bins)))));

  const names =
    header === 'one-row'
      ? [['NSN', 'Condition', 'UI', 'Bin', ...pair('On Hand', decoy), 'Remark']]
      : [
          ['NSN', 'Condition', 'UI', 'Bin', 'Quantity', '', 'Remark'],
          ['', '', '', '', ...pair('On Hand', 'Due In'), ''],
        ];
  if (pageRows === 0) return [...names, ...rows];
  const pages = Math.ceil(rows.length / pageRows);
  return Array.from({ length: pages }, (_, page) => [
    ['Stock status report'],
    ...names,
    ...rows.slice(page * pageRows, (page + 1) * pageRows),
    [`Page ${page + 1} of ${pages}`],
    [''],
  ]).flat();
}

function fileOf(rows, { form, quoted, ending }) {
  if (form !== 'xlsx')
    return stringify(rows, { delimiter: form, quoted, record_delimiter: ending, quoted_match: /\n/ });
  return zip(workbookParts(rows.map((cells, at) => `<row r="${at + 1}">${textCells(...cells)}</row>`).join('')));
}

/** One side as a report, in parts; the other as a plain table. */
function folderOf(items, how) {
  const all = [{ nsn: STEADY, lines: [{ condition: 'A', bins: [90000], error: 0 }] }, ...items];
  const sign = how.side === 'depot' ? -1 : 1;
  const lines = all.flatMap(({ nsn, lines }) =>
    lines.map((each) => ({ nsn, ...each, other: sum(each.bins) + each.error })),
  );
  const size = Math.ceil(all.length / how.parts);
  const parts = Array.from({ length: Math.ceil(all.length / size) }, (_, at) => all.slice(at * size, (at + 1) * size));
  const plain =
    how.side === 'depot'
      ? {
          'owner-balances.csv': text(
            'nsn,cc,qty',
            ...lines.map(({ nsn, condition, other }) => `${nsn},${condition},${other}`),
          ),
          'depot.csv': depot().replace(`${dzhRow(STEADY, 90000)}\n`, ''),
        }
      : {
          'owner-balances.csv': null,
          'depot.csv': depot(...lines.slice(1).map(({ nsn, condition, other }) => dzhRow(nsn, other, condition))),
        };
  const files = {
    'items.csv': text('nsn,ui,price', ...all.map(({ nsn }) => `${nsn},EA,4.00`)),
    ...plain,
    ...Object.fromEntries(parts.map((part, at) => [`${how.side} ${at}`, fileOf(reportOf(part, how), how)])),
  };
  const right = lines
    .filter(({ error }) => error !== 0)
    .map(({ nsn, condition, error }) => `${nsn} ${condition} ${sign * error}`);
  return { files, right };
}

test('a report gives the clean result, a hold or a refusal, and never another adjustment', async () => {
  const outcomes = { clean: 0, doubted: 0, refused: 0 };
  await check(Number(process.env.QLR_PROPERTY_RUNS ?? 200), books, layout, async (items, how) => {
    const { files, right } = folderOf(items, how);
    const { refusal, adjustments, warned, rejects } = await reconcile(files);
    if (refusal) expect(refusal).toContain(`${how.side} `);
    else expect(right).toEqual(expect.arrayContaining(adjustments));
    const isClean = !refusal && rejects.length === 0;
    if (isClean) expect(adjustments).toEqual(right);
    else if (!refusal) expect(warned).toContain('rejected-records');
    // Only these layouts leave real doubt.
    if (how.subtotals !== 'unlabelled' && how.grouping === 'none')
      expect({ refusal, rejects }).toEqual({ rejects: [] });
    outcomes[refusal ? 'refused' : isClean ? 'clean' : 'doubted']++;
  });
  expect(outcomes.clean).toBeGreaterThan(outcomes.doubted + outcomes.refused);
  expect(outcomes.doubted).toBeGreaterThan(0);
});

const edits = fc.array(
  fc.record({
    at: fc.nat(),
    drop: fc.nat(3),
    add: fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n,;"0 '))), { maxLength: 3 }),
  }),
  { maxLength: 6 },
);

function damaged(input, changes) {
  const bytes = [...Buffer.from(input)];
  for (const { at, drop, add } of changes) bytes.splice(at % bytes.length, drop, ...add);
  return Buffer.from(bytes);
}

test('fuzz: a damaged report reads the same at any chunking, and a glance at it never fails', () =>
  check(150, books, layout, edits, fc.integer({ min: 1, max: 90 }), async (items, how, changes, size) => {
    const bytes = damaged(fileOf(reportOf(items, how), how), changes);
    const options = { defaultRic: 'SMS', cutoff: 20_585 };
    const [whole, cut] = [await read(how.side, bytes, options), await read(how.side, bytes, options, [size])];
    expect(cut.refusal).toEqual(whole.refusal);
    if (!whole.refusal) expect(cut).toEqual(whole);
    expect(await glanceAt(chunked(bytes, [size]))).toEqual(await glanceAt(chunked(bytes)));
  }));

test('fuzz: a damaged export reads the same with its mapping at any chunking', () => {
  const files = erpFiles();
  const mapping = JSON.parse(files['run.json'].toString()).columns['owner-history'];
  return check(200, edits, fc.integer({ min: 1, max: 90 }), async (changes, size) => {
    const bytes = damaged(files['material-documents.csv'], changes);
    const options = { defaultRic: 'SMS', mapping };
    expect((await read('owner-history', bytes, options, [size])).receipt).toEqual(
      (await read('owner-history', bytes, options)).receipt,
    );
  });
});

test('fuzz: a damaged zip is refused, or gives what the whole one gives', () => {
  const whole = zip(filesWith({ 'owner-history.csv': history() }));
  return check(150, edits, async (changes) => {
    const { refusal, adjustments } = await inFolder({ 'may.zip': damaged(whole, changes) }, reconcilePath);
    if (!refusal) expect(adjustments).toEqual([]);
  });
});
