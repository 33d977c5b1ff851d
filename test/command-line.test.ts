import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SEGMENT_ROWS } from '../src/chunks/row-segment.ts';
import { EXAMPLES } from '../src/cli/examples.ts';
import { expectCase } from './support/expected.ts';
import { BIN, CASES, qlr } from './support/service.ts';

function copyOf(name: string) {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-folder-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(join(CASES, name), folder, { recursive: true });
  return folder;
}

describe('qlr reconcile', () => {
  test("prints F-024E as the appendix lays it out, with the appendix's figures", async () => {
    const { stdout } = await qlr(['reconcile', join(CASES, 'f024e-sample')]);
    expect(stdout).toMatch(/^ADJUSTMENTS DOLLAR VALUE +\$676\.00 +\$1,020\.00 +\$1,696\.00 +\$344\.00$/m);
    expect(stdout).toMatch(/^ {2}D8B\/D9B ADJUSTMENTS \(APPLIED\) +2 +0 +2 +2-$/m);
    expect(stdout).toMatch(/^TOTAL DOLLAR VALUE RECONCILED +\$5,396\.00 +68\.5%$/m);
  });

  test('opens with a few plain lines', async () => {
    const { stdout } = await qlr(['reconcile', join(CASES, 'f024e-sample')]);
    expect(stdout.split('\n').slice(0, 7)).toEqual([
      'SMS at the cutoff of 1996-08-13',
      '  Lines        6: 3 balanced, 1 adjusted, 1 litigation, 1 invalid-condition',
      '  Adjustments  1: 0 gains, 1 loss',
      '  Value        $676.00 gross, a net loss of $676.00',
      '  Held         none',
      '  Warnings     2, at the end: no-history, large-losses',
      '',
    ]);
  });

  test('--out says what it wrote, and with --json keeps that off standard output', async () => {
    const folder = copyOf('f024e-sample');
    const args = ['reconcile', folder, '--out', join(folder, 'out')];
    const said = `Wrote to ${join(folder, 'out')}:\n  F-024A, `;
    expect((await qlr(args)).stdout).toContain(said);
    const { stdout, stderr } = await qlr([...args, '--json']);
    expect(JSON.parse(stdout).ric).toBe('SMS');
    expect(stderr).toContain(said);
  });

  test('--out writes every report and outbound record', async () => {
    const folder = copyOf('e024p-examples');
    const out = join(folder, 'out');
    expect((await qlr(['reconcile', folder, '--out', out])).code).toBe(0);
    const reports = ['F-024A', 'F-024C', 'F-024D-1', 'F-024D-2', 'F-024E', 'F-024F', 'F-024G', 'F-122'];
    expect(readdirSync(out).sort()).toEqual([
      ...reports.flatMap((id) => [`${id}.csv`, `${id}.txt`, `${id}.xlsx`]),
      'result.json',
      'transactions.txt',
      'transactions.x12',
    ]);
    const read = (name: string) => readFileSync(join(out, name), 'utf8');
    expectCase('e024p-examples', JSON.parse(read('result.json')));
    expect(read('transactions.txt')).toMatch(/^(D[89]B.{77}\n){16}$/);
    expect(read('F-024D-1.txt')).toMatch(/OWNER D8CS9C 5305000000105.* 500 INFLOAT\n/);
    expect(read('F-024D-1.txt')).toMatch(/5305000000114 .*NO ADJUSTMENT ON LITIGATION\n/);
  });

  test('a large folder, worked on two threads, gives the same result', async () => {
    const folder = copyOf('e024p-examples');
    const before = JSON.parse((await qlr(['reconcile', folder, '--json'])).stdout);
    // More than a segment of matching traffic on a balanced line, on each side.
    appendFileSync(
      join(folder, 'depot.txt'),
      'DZKS9CW5305000000104  EA00001N0010461700009          A5A          SMSAA 6190    \n'.repeat(
        SEGMENT_ROWS + 50_000,
      ),
    );
    appendFileSync(
      join(folder, 'owner-history.txt'),
      'D7AS9C 5305000000104  EA00001N0010461700009                       SMSAA 190     \n'.repeat(
        SEGMENT_ROWS + 50_000,
      ),
    );
    expect(JSON.parse((await qlr(['reconcile', folder, '--json'])).stdout)).toEqual(before);
    expect(JSON.parse((await qlr(['reconcile', folder, '--json', '--hold-mib', '100'])).stdout)).toEqual(before);
  });

  test('a folder that is held in a temporary file leaves none, and is held in memory where there is no room', async () => {
    const folder = join(CASES, 'e024p-examples');
    const temporary = mkdtempSync(join(tmpdir(), 'qlr-shelf-'));
    onTestFinished(() => rmSync(temporary, { recursive: true }));
    const args = ['reconcile', folder, '--json', '--hold-mib', '0'];
    for (const TMPDIR of [temporary, join(temporary, 'absent')])
      expectCase('e024p-examples', JSON.parse((await qlr(args, { TMPDIR })).stdout));
    expect(readdirSync(temporary)).toEqual([]);
    // No file may grow past 1 KiB, so the first chunks are written and the rest are not.
    const limited = ['-c', 'trap "" XFSZ; ulimit -f 1; exec "$@"', 'bash', process.execPath, BIN, ...args];
    expectCase('e024p-examples', JSON.parse(execFileSync('bash', limited, { encoding: 'utf8', stdio: 'pipe' })));
  });

  test('a rejected record is a result, not a failure', async () => {
    const folder = copyOf('f024e-sample');
    appendFileSync(join(folder, 'owner-balances.csv'), 'SMS,5305000000204,B,A,-1,N\n');
    expect(await qlr(['reconcile', folder])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/owner-balances\.csv, line 7: /),
    });
  });

  test('what a reader had to assume is said, on standard error', async () => {
    const folder = copyOf('f024e-sample');
    appendFileSync(
      join(folder, 'items.csv'),
      Buffer.from('5305000000207,\xc9CROU,EA,1.00,1.00,U,0,L,,,,N\n', 'latin1'),
    );
    expect(await qlr(['reconcile', folder])).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/items\.csv: .*\(encoding-assumed\)/),
    });
  });

  test('a misspelt history is read, a second copy counts once, and what is left out is named', async () => {
    const folder = copyOf('e024p-examples');
    const { stdout } = await qlr(['reconcile', folder]);
    renameSync(join(folder, 'owner-history.txt'), join(folder, 'owner-histroy.txt'));
    cpSync(join(folder, 'depot.txt'), join(folder, 'depot.dat'));
    writeFileSync(join(folder, 'notes.txt'), 'Ask about the screws.');
    const stderr = expect.stringContaining('notes.txt, as it is plain text');
    expect(await qlr(['reconcile', folder])).toEqual({ code: 0, stdout, stderr });
  });

  const faults: Record<string, [(folder: string) => void, string]> = {
    'no run.json': [(folder) => rmSync(join(folder, 'run.json')), 'no-run-file'],
    'a run.json that is not JSON': [(folder) => writeFileSync(join(folder, 'run.json'), '{'), 'is not JSON'],
    'a misspelt setting': [
      (folder) => writeFileSync(join(folder, 'run.json'), '{"ric":"SMS","cutof":"1996-08-13"}'),
      'cutof',
    ],
    'no catalog': [(folder) => rmSync(join(folder, 'items.csv')), 'no file named items'],
    'a history that could be the violations': [
      (folder) => renameSync(join(folder, 'owner-history.txt'), join(folder, 'august.txt')),
      'august.txt could be owner-history or violations',
    ],
    'a file of the wrong kind': [(folder) => cpSync(join(folder, 'items.csv'), join(folder, 'depot.txt')), 'depot.txt'],
  };

  test.each(Object.entries(faults))(
    'a folder with %s is refused by name, with exit code 1',
    async (_name, [spoil, words]) => {
      const folder = copyOf('e024p-examples');
      spoil(folder);
      const { code, stdout, stderr } = await qlr(['reconcile', folder]);
      expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
      expect(stderr).toContain(words);
      expect(stderr).not.toMatch(/^\s+at /m);
    },
  );
});

test.each([
  [['--help'], 0],
  [['reconcile', 'no-such-folder'], 1],
  [[], 2],
  [['reconcile'], 2],
  [['reconcile', '.', '--jsn'], 2],
  [['serve', '--port', 'x'], 2],
])('qlr %j exits with %i', async (args, code) => {
  expect((await qlr(args)).code).toBe(code);
});

test.each(Object.entries(EXAMPLES))(
  'the help of qlr %s has examples, which use only its flags',
  async (name, examples) => {
    const [flags, shown] = (await qlr([name, '--help'])).stdout.split('Examples:');
    for (const [command] of examples) {
      expect(shown).toContain(command);
      for (const flag of command.match(/--[a-z-]+/g) ?? []) expect(flags).toContain(`${flag} `);
    }
  },
);

test('every command has examples', async () => {
  const [usage] = (await qlr(['--help'])).stdout.split('Examples:');
  const commands = [...usage.matchAll(/^ {2}([a-z-]+) \[options\]/gm)].map(([, name]) => name);
  expect(commands.sort()).toEqual(Object.keys(EXAMPLES).sort());
});
