// npm run bench -- [usual] [workers] [year] [proof] [watch] [skew] [bulk] [inventories] [x12] [resume] [large] [--rounds N] [--against RELEASE]

import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { measureBulk } from './bulk.ts';
import { measureInventories } from './inventories.ts';
import { measureProof } from './proof.ts';
import { measureResume } from './resume.ts';
import { measureSkew } from './skew.ts';
import { measureLarge, measureUsual } from './throughput.ts';
import { measureWatch } from './watch.ts';
import { measureWorkers } from './workers.ts';
import { measureX12 } from './x12.ts';
import { measureYear } from './year.ts';

const PARTS = ['usual', 'workers', 'year', 'proof', 'watch', 'skew', 'bulk', 'inventories', 'x12', 'resume', 'large'];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, against: { type: 'string' } },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1) || positionals.some((part) => !PARTS.includes(part))) {
  console.error(`Usage: npm run bench -- [${PARTS.join('] [')}] [--rounds N] [--against RELEASE]`);
  process.exit(2);
}
const wanted = (part: string): boolean => positionals.length === 0 || positionals.includes(part);

console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}; median of ${rounds}\n`,
);
console.log('| Measure | Figure | Target |\n|---|---|---|');
const usual = wanted('usual') ? await measureUsual(rounds) : undefined;
if (wanted('workers')) await measureWorkers(rounds);
if (wanted('year')) await measureYear(rounds);
if (wanted('proof')) await measureProof(rounds, values.against);
if (wanted('watch')) await measureWatch(rounds);
if (wanted('skew')) await measureSkew(rounds);
if (wanted('bulk')) await measureBulk();
if (wanted('inventories')) await measureInventories(rounds);
if (wanted('x12')) await measureX12(rounds);
if (wanted('resume')) await measureResume(rounds);
if (wanted('large')) await measureLarge(rounds, usual);
