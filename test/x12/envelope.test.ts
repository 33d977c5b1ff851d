import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { glanceAt } from '../../src/intake/glance.ts';
import { acknowledge } from '../../src/x12/acknowledgement.ts';
import { Envelope } from '../../src/x12/envelope.ts';
import { chunked, NSN, read } from '../intake/support.ts';
import { balance, edited, interchange, SETS, secondReading, status } from './support.ts';

const FILE = interchange([SETS[846], edited(SETS[947], ['N0010462200001', 'N0010462200001*****W8>B']), SETS[867]]);
const unbroken = FILE.replaceAll('\n', '');
const wrapped = (text: string, width: number) => text.replace(new RegExp(`.{${width}}`, 'g'), '$&\r\n');
const withMarks = (text: string, [separator, component, terminator]: string[]) =>
  text.replace(/[*>~]/g, (mark) => ({ '*': separator, '>': component, '~': terminator })[mark]);

describe('every form of a file gives the same records, however it is cut', () => {
  test.each<[string, string | Buffer]>([
    ['with no line break', unbroken],
    ['after a byte-order mark', `\uFEFF${FILE}`],
    ['indented', `\n  ${FILE.replaceAll('\n', '\r\n\t  ')}`],
    ['wrapped at 80 columns', wrapped(unbroken, 80)],
    ['wrapped just before the terminator of the ISA', wrapped(unbroken, 105)],
    ['wrapped at every character', wrapped(unbroken, 1)],
    ['with a line feed as terminator', FILE.replaceAll('~', '')],
    ['with CR LF as terminator', FILE.replaceAll('~\n', '\r\n')],
    ['with control characters as delimiters', withMarks(unbroken, ['\x1d', '\x1f', '\x1c'])],
    ['with delimiters of several bytes', withMarks(unbroken, ['•', '§', '…'])],
    ['with a delimiter of Latin-1', Buffer.from(withMarks(unbroken, ['|', ':', '§']), 'latin1')],
    ['with the padding of the ISA trimmed', FILE.replace(/ +\*/g, '*')],
    ['without its last terminator', unbroken.slice(0, -1)],
    ['ended by Ctrl-Z', `${FILE}\x1a`],
    ['with optional envelope segments', FILE.replace('GS*', 'ISB*1~TA1*000000001*260820*0600*A*000~GS*')],
    [
      'with control numbers padded in one place only',
      FILE.replace('IEA*1*000000101', 'IEA*01*101').replace('GE*3*7', 'GE*3*007'),
    ],
    ['in UTF-16', Buffer.from(`\uFEFF${FILE}`, 'utf16le')],
    ['in gzip', gzipSync(FILE)],
  ])('%s', async (_, file) => {
    const { records } = await read('depot', FILE);
    expect(records.map(({ suffix }) => suffix)).toEqual([undefined, 'B', '']);
    expect(await read('depot', file)).toMatchObject({ records, rejects: [], receipt: { form: 'x12', warnings: [] } });
  });

  // The intake gathers a small file into one chunk, so the envelope is fed directly.
  test('each interchange has its own delimiters, at any chunk boundary', () => {
    const file = Buffer.from(withMarks(unbroken, ['•', '§', '…']) + FILE.replaceAll('~', '') + wrapped(unbroken, 80));
    const split = (sizes: number[]) => {
      const sets: string[] = [];
      const envelope = new Envelope({
        set: ({ segments, end, flaw }) =>
          sets.push(
            `${flaw} ${Array.from({ length: end }, (_, at) => Array.from({ length: segments.width(at) + 1 }, (_, n) => segments.text(at, n)))}`,
          ),
        closed: ({ flaws }) => sets.push(`${flaws.length} flaws`),
      });
      for (let at = 0, turn = 0; at < file.length; at += sizes[turn++ % sizes.length])
        envelope.push(file.subarray(at, at + sizes[turn % sizes.length]));
      envelope.end();
      return sets;
    };
    const whole = split([file.length]);
    expect(whole).toEqual([1, 2, 3].flatMap(() => whole.slice(0, 4)));
    expect(whole[3]).toBe('0 flaws');
    expect(split([1])).toEqual(whole);
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 }),
        (sizes) => void expect(split(sizes)).toEqual(whole),
      ),
      { seed: 17 },
    );
  });
});

describe('an interchange that is not whole fails its file', () => {
  test.each([
    [
      'a set is missing',
      FILE.replace(/ST\*947.*?SE\*\d+\*0002~\n/s, ''),
      'in group 7, GE01 counts 3 sets, and there are 2',
    ],
    ['a group is missing', FILE.replace('IEA*1', 'IEA*2'), 'IEA01 counts 2 groups, and there is 1'],
    ["a group's numbers differ", FILE.replace('GE*3*7', 'GE*3*8'), 'GE02 is 8, and the header has 7'],
    [
      'its numbers differ',
      FILE.replace('IEA*1*000000101', 'IEA*1*000000102'),
      'IEA02 is 000000102, and the header has 000000101',
    ],
    ['an ST is lost', FILE.replace('ST*947*0002~', ''), 'W15, stands outside any set'],
    ['another starts within it', FILE.slice(0, FILE.indexOf('ST*947')) + FILE, 'there is no IEA'],
    ['text follows it', `${FILE}End of report`, 'ends an interchange, and after it comes text'],
    [
      'another has its number',
      FILE + FILE.replace('QTY*17*120', 'QTY*17*121'),
      'Two interchanges have the number 000000101',
    ],
  ])('when %s', async (_, file, cause) => {
    expect((await read('depot', file)).refusal).toMatchObject({
      code: 'damaged-file',
      message: expect.stringContaining(cause),
    });
  });

  test('wherever it is cut short', async () => {
    for (let end = 1; end < unbroken.length - 1; end++)
      expect((await read('depot', unbroken.slice(0, end))).refusal, `at ${end}`).not.toBeNull();
  });
});

describe('a set that is not whole loads nothing, and its records hold their stock', () => {
  const other = '5305010000002';
  const file = interchange([status('LC', ...balance(), ...balance(other)), SETS[947]]);
  test.each([
    [
      'with a segment too many',
      file.replace('LQ*99*A~', 'LQ*99*A~LQ*99*A~'),
      'SE01 counts 16 segments, and there are 17',
      false,
    ],
    ['with one too few', file.replace('LQ*99*A~', ''), 'SE01 counts 16 segments, and there are 15', true],
    [
      'with another number in its trailer',
      file.replace('SE*16*0001', 'SE*16*0009'),
      'SE02 is 0009, and the header has 0001',
      true,
    ],
    ['with no trailer', file.replace('SE*16*0001~', ''), 'it has no SE', true],
    ['with a segment that has no tag', file.replace('LQ*99*A', '*99*A'), 'segment 10 has no tag', true],
  ])('%s', async (_, text, cause, lacksSome) => {
    const { records, rejects } = await read('depot', text);
    expect(records.map(({ stream }) => stream)).toEqual(['depot-history']);
    expect(rejects.map(({ code, stream, ric, nsn }) => [code, stream, ric, nsn])).toEqual([
      ['set-not-whole', 'dzh', 'SMS', NSN],
      ['set-not-whole', 'dzh', 'SMS', other],
      ...(lacksSome ? [['set-incomplete', 'dzh', 'SMS', null]] : []),
    ]);
    expect(rejects[0].message).toContain(
      `In interchange 000000101, set 0001 (846R), segment 7 of the set: The set is not whole: ${cause}.`,
    );
    expect((await read('depot', rejects[1].record)).records).toMatchObject([{ nsn: other, quantity: 120 }]);
  });

  test('with the number of an earlier one', async () => {
    const { records, rejects } = await read(
      'depot',
      interchange([SETS[947], SETS[947]]).replaceAll('*0002~', '*0001~'),
    );
    expect([records.length, rejects.length]).toEqual([1, 1]);
    expect(rejects[0].message).toContain('an earlier set of its group has the same number');
  });
});

test('a repeated interchange counts once, though it was sent at another time', async () => {
  const again = FILE.replace('*260820*0600', '*260821*0715');
  const { records, receipt } = await read('depot', FILE + interchange([SETS[947]], { number: 102 }) + again);
  expect(records).toHaveLength(4);
  expect(receipt).toMatchObject({ skipped: 3, warnings: [{ code: 'repeated-interchange' }] });
});

test('a file is told from its content', async () => {
  const kinds = async (file: string) => (await glanceAt(chunked(file))).fits.map(({ kind }) => kind);
  expect(await glanceAt(chunked(FILE))).toMatchObject({ fits: [{ kind: 'depot' }], latestDate: '2026-08-20' });
  expect(await kinds(interchange([SETS[940]]))).toEqual(['depot']);
  expect(await kinds(interchange([edited(SETS[867], ['W1', ''])]))).toEqual(['owner-history', 'violations']);
  expect(await kinds(interchange([status('LC', ...new Array(3000).fill(balance()).flat())]))).toEqual(['depot']);
  expect((await glanceAt(chunked(interchange([['856', 'BSN*00']])))).looksLike).toBe(
    'X12 that qlr does not read: 856 (a shipment notice)',
  );
  expect((await read('items', FILE)).refusal.code).toBe('wrong-kind');
  expect((await read('owner-history', FILE)).refusal.message).toContain('Send it as depot');
  expect((await read('depot', FILE.slice(FILE.indexOf('GS*')))).refusal).not.toBeNull();
});

describe('a limit is a refusal, without reading on', () => {
  const start = FILE.slice(0, FILE.indexOf('BIA'));
  test.each([
    ['a segment', start, 'A', 'line-too-long', 1],
    ['a segment of empty elements', `${start}LQ`, '*', 'line-too-long', 1],
    ['a set', start, `MSG*${'A'.repeat(1000)}~`, 'batch-too-large', 66],
    ['the sets of a group', start, 'SE*2*1~ST*997*1~', 'batch-too-large', 17],
    ['the groups', start, 'GS*IB~', 'batch-too-large', 1],
    ['the interchanges', '', interchange([]).replace(/GS.*GE\*0\*7~/s, ''), 'batch-too-large', 14],
  ])('%s', (_, first, repeated, code, mostMiB) => {
    const envelope = new Envelope({ set() {} });
    const chunk = Buffer.from(repeated.repeat(2 ** 20 / repeated.length));
    envelope.push(Buffer.from(first));
    expect(() => {
      for (let pushed = 0; pushed < mostMiB; pushed++) envelope.push(chunk);
    }).toThrow(expect.objectContaining({ code }));
  });

  test('the segments of one record', async () => {
    const { rejects } = await read('depot', interchange([[...SETS[947], ...new Array(5000).fill('MSG*A')], SETS[867]]));
    expect(rejects).toMatchObject([{ code: 'record-too-long', nsn: NSN }]);
  });
});

test('no damage crashes the reader or the 997, and what loads was in the file', async () => {
  const file = Buffer.from(interchange(Object.values(SETS)));
  const pieces = [
    '*',
    '~',
    '>',
    '\n',
    '\0',
    '…',
    'ISA*',
    'IEA*1*1~',
    'GS*',
    'GE~',
    'ST*846*1~',
    'SE*',
    'LS~',
    'LE~',
    'LIN~',
    'QTY*17*-',
    'N1*SB**M4*',
    '9'.repeat(20),
  ];
  const insert = fc.oneof(
    fc.constantFrom('', ...pieces).map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 4 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(file.length), fc.nat(30), insert), { minLength: 1, maxLength: 4 });
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(edits, async (changes) => {
    const damaged = changes.reduce(
      (bytes, [at, cut, added]) =>
        Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + (cut % 3 ? cut : 0))]),
      file,
    );
    const { refusal, rejects, records } = await read('depot', damaged);
    outcomes.add(refusal?.code ?? 'loaded');
    expect(records.length).toBeLessThanOrEqual(6);
    // Whatever it holds, a reject is a whole interchange.
    for (const { record } of rejects)
      expect((await read('depot', record, { isMended: true })).refusal?.code, record).not.toBe('damaged-file');
    const fate = { isLoaded: false, isRead: () => true, rejected: [] };
    let answer = '';
    for await (const text of acknowledge(chunked(damaged, [97]), fate, async (index) => ({
      number: index + 1,
      at: new Date(),
    })))
      answer += text;
    expect(() => secondReading(answer)).not.toThrow();
  });
  await fc.assert(property, { seed: 17, numRuns: 1500 });
  expect([...outcomes]).toEqual(expect.arrayContaining(['loaded', 'damaged-file', 'wrong-kind']));
});
