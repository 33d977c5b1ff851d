// Run as a process of its own, under a memory cap or in a time zone. Prints what came of the named input.
import { gzipSync } from 'node:zlib';
import writeXlsxFile from 'write-excel-file/node';
import { readBatch } from '../../src/intake/read-batch.ts';
import { toDay } from '../../src/records/dates.ts';
import { chunked, collector, dzk, lines, NSN, optionsFor, read, transaction, workbookParts, zip } from './support.ts';

async function* endless(start: string | Buffer, repeated: string | Buffer) {
  yield Buffer.from(start);
  const chunk = Buffer.from(repeated);
  for (;;) yield chunk;
}

const bomb = (statedSize?: number) =>
  chunked(zip({ ...workbookParts(''), 'xl/sheet.xml': Buffer.alloc(101 * 2 ** 20, '<row/>') }, statedSize));
const padded = `${dzk().padEnd(60_000)}\n`.repeat(17);

const OVER_LIMIT = {
  'gzip bomb': () => ['depot', endless('', gzipSync(padded))],
  'record line': () => ['depot', endless(lines(dzk(), dzk(), dzk()), 'x'.repeat(1000))],
  'first line': () => ['items', endless('', 'x'.repeat(1000))],
  'table line': () => ['items', endless('nsn,ui,price\n"', 'x'.repeat(1000))],
  'JSON element': () => ['items', endless('[{"name":"', 'x\n'.repeat(1000))],
  'JSON nesting': () => ['items', endless('', '['.repeat(1000))],
  'JSON Lines nesting': () => ['items', endless('{}\n', `${'{"a":'.repeat(1000)}\n`)],
  rejects: () => ['depot', endless('', lines(dzk({ quantity: 'NONE' })).repeat(100))],
  'ambiguous rows': () => ['owner-balances', endless('ric;nsn;cc;qty\n', `SMS;${NSN};A;1.000\n`.repeat(100))],
  'blank lines': () => ['items', endless('nsn,ui,price', '\n'.repeat(60_000))],
  workbook: () => ['items', endless('PK\x03\x04', Buffer.alloc(2 ** 20))],
  'zip bomb': () => ['items', bomb()],
  'zip bomb that states a small size': () => ['items', bomb(1000)],
};

async function refusal(name: string) {
  const [kind, source] = OVER_LIMIT[name]();
  const sink = { ...collector().sink, record() {}, reject() {} };
  const { code, status } = await readBatch(source, optionsFor(kind), sink).catch((error) => error);
  return { code, status, peakMib: process.resourceUsage().maxRSS / 1024 };
}

/** Each day in every form that a date comes in, read as of the day after it. */
async function days(...cases: string[]) {
  const found = [];
  for (const [iso, yyddd, written] of cases.map((text) => text.split(' '))) {
    const names = ['dic', 'ric', 'nsn', 'qty', 'doc', 'cc', 'date'];
    const cells = ['D7A', 'SMS', NSN, '1', 'N1', 'A'];
    const dateCell = (time) => ({ value: new Date(`${iso}T${time}Z`), type: Date, format: 'mm/dd/yyyy' });
    const files = [
      ['owner-history', lines(transaction({ date: yyddd.slice(2) }), transaction() + yyddd, transaction() + iso)],
      ['depot', dzk({ date: yyddd.slice(1) })],
      ['owner-history', lines(names.join(), ...[written, `${iso}T00:00:00`].map((date) => [...cells, date].join()))],
      [
        'owner-history',
        await writeXlsxFile([names, [...cells, dateCell('00:00')], [...cells, dateCell('23:59')]]).toBuffer(),
      ],
    ];
    for (const [kind, file] of files) {
      found.push(...(await read(kind, file, { asOf: toDay(iso) + 1 })).records.map(({ day }) => day));
    }
  }
  return { offset: new Date(2026, 0).getTimezoneOffset(), found };
}

const [job, ...names] = process.argv.slice(2);
console.log(JSON.stringify(job === 'refusal' ? await refusal(names[0]) : await days(...names)));
