import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readFolder } from '../../src/cli/folder.ts';
import { readCopies } from '../../src/hosting/files.ts';
import { Refusal, reconcileBatches } from '../../src/index.ts';

export const CUTOFF = '2026-05-12';
export const REQUEST = { ric: 'SMS', cutoff: CUTOFF, previousCutoff: '2026-04-14', postingDate: '2026-05-14' };
export const [ITEM, OTHER, STEADY] = ['5305010000001', '5305010000002', '5305010000999'];

export const ERP = fileURLToPath(new URL('../../examples/erp-exports', import.meta.url));
export const erpFiles = () => Object.fromEntries(readdirSync(ERP).map((name) => [name, readFileSync(join(ERP, name))]));

export const text = (...lines: string[]) => `${lines.join('\n')}\n`;

export const balances = (...rows: string[]) => text('nsn,condition,quantity', `${STEADY},A,90000`, ...rows);
export const history = (...rows: string[]) =>
  text(
    'dic,nsn,unit,quantity,document_number,condition,date',
    `D7A,${STEADY},EA,2,N0010461320009,A,${CUTOFF}`,
    ...rows,
  );
export const dzhRow = (nsn, quantity, condition = 'A') => `${nsn},EA,${quantity},${condition},${CUTOFF},,,`;
export const depot = (...rows: string[]) =>
  text(
    'nsn,unit,quantity,condition,cutoff,original_dic,document_number,date',
    dzhRow(STEADY, 90000),
    `${STEADY},EA,2,A,,A5A,N0010461320009,${CUTOFF}`,
    ...rows,
  );

/** Both sides have 80 of ITEM, beside a large item that balances and has traffic. */
const USUAL = {
  'activities.csv': text('ric,accountable,operator', 'SMS,Y,dla'),
  'items.csv': text('nsn,ui,price', ...[ITEM, OTHER, STEADY].map((nsn) => `${nsn},EA,4.00`)),
  'owner-balances.csv': balances(`${ITEM},A,80`),
  'owner-history.csv': history(),
  'depot.csv': depot(dzhRow(ITEM, 80)),
};

/** The usual folder's files with these changes. Null takes a file away. */
export function filesWith(changes = {}, run = {}) {
  const files = { ...USUAL, 'run.json': JSON.stringify({ owner: 'S9C', ...REQUEST, ...run }), ...changes };
  return Object.fromEntries(Object.entries(files).filter(([, content]) => content !== null));
}

export async function inFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-reading-'));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** As `qlr reconcile` does it, in this process. */
export async function reconcilePath(path: string) {
  try {
    const { request, files, leftOut } = await readFolder(path);
    const batches = files.map((file) => ({ ...file, source: readCopies(file.address) }));
    const result = await reconcileBatches({ owner: 'S9C', request, batches });
    const adjusted = result.lines.filter(({ adjustment }) => adjustment !== 0);
    return {
      ...result,
      line: result.lines.find(({ nsn, condition }) => nsn === ITEM && condition === 'A'),
      adjustments: adjusted.map(({ nsn, condition, adjustment }) => `${nsn} ${condition} ${adjustment}`),
      warned: result.warnings.map(({ code }) => code),
      kinds: Object.fromEntries(files.map(({ name, kind }) => [name, kind])),
      leftOut: leftOut.map((file) => file.path),
    };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { refusal: `${error.code}: ${error.message}` };
  }
}

export const reconcile = (changes = {}, run = {}) => inFolder(filesWith(changes, run), reconcilePath);

export const CLEAN = { adjustments: [], warned: [], rejects: [] };
