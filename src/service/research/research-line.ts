import { and, eq, isNull } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readLinesOf } from '../../../db/run-lines.ts';
import { corrections, pairings } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { readItems } from '../../chunks/text.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import { type Current, type DrillDown, drillDown } from '../../qlr/drill-down.ts';
import { isTested } from '../../qlr/research-lists.ts';
import { StockBooks } from '../../qlr/stock-books.ts';
import { StockHistory } from '../../qlr/stock-history.ts';
import { predatesProof } from '../../qlr/terms.ts';
import type { Item } from '../../records/model.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import type { Line } from '../../records/result.ts';
import { type HandFinding, withHandWork } from '../../research/by-hand.ts';
import { type Contracts, isContractReceipt } from '../../research/dues-in.ts';
import { findOpposites, type Opposite } from '../../research/opposites.ts';
import { needsLitigationSteps } from '../../research/steps.ts';
import type { Pins } from '../../runs/pins.ts';
import { historiesOf } from '../../runs/source.ts';
import { readPast } from '../runs/read-past.ts';
import type { CompleteRun } from '../runs/runs.ts';
import { NO_CONTRACTS, readContracts } from './contracts.ts';
import { type CurrentStock, HISTORIES } from './current-books.ts';
import type { Desk } from './desk.ts';

export type StoredCorrection = typeof corrections.$inferSelect;
export type Pairing = typeof pairings.$inferSelect;

export interface LineName {
  runId: number;
  nsn: string;
  condition: string;
}

/** All of one stock number's corrections at an activity. */
export function readLedger(db: Db, ric: string, nsn: string): Promise<StoredCorrection[]> {
  const where = and(eq(corrections.ric, ric), eq(corrections.bucket, bucketOf(nsn)), eq(corrections.nsn, nsn));
  return db.select().from(corrections).where(where).orderBy(corrections.id);
}

/** Those that have not been withdrawn, on any line of one stock number. */
export function readPairings(db: Db, runId: number, nsn: string): Promise<Pairing[]> {
  const where = and(eq(pairings.runId, runId), eq(pairings.nsn, nsn), isNull(pairings.withdrawnAt));
  return db.select().from(pairings).where(where).orderBy(pairings.id);
}

export function checkResearchable(run: CompleteRun, line: Line): void {
  if (run.status === 'voided')
    throw refusal('run-voided', `Run ${run.id} is voided, so nothing of it is left to correct.`);
  if (run.status !== 'posted') throw refusal('run-not-posted', `Run ${run.id} is a preview. Post it first.`);
  if (!run.terms.activity.accountable || !isTested(line.outcome)) {
    throw refusal('nothing-to-research', "This line has no accountable activity's adjustment to research.");
  }
}

/** Undefined where no history has arrived since the run, and today's rules would find what it found. */
async function readCurrent(desk: Desk, run: CompleteRun, nsn: string): Promise<Current | undefined> {
  const current = await desk.current(run);
  const batchesOf = (of: Pins): string => HISTORIES.map((stream) => of[stream].map((pin) => pin.batch)).join(';');
  if (batchesOf(current.pins) === batchesOf(run.pins) && !predatesProof(run.terms)) return undefined;
  return (await current.read(nsn, HISTORIES)).of(nsn);
}

export interface ResearchedLine extends Omit<DrillDown, 'findings'> {
  line: Line;
  condition: string;
  /** As worked out, and then with what researchers have paired and named. */
  worked: DrillDown['findings'];
  findings: HandFinding[];
}

export interface LineResearch {
  run: CompleteRun;
  item: Item | undefined;
  ledger: StoredCorrection[];
  pairings: Pairing[];
  own: ResearchedLine;
  /** `own`, and the stock number's other lines that have findings. */
  lines: ResearchedLine[];
  opposites: Map<HandFinding, Opposite<HandFinding>>;
  contracts: Contracts;
}

/** Works a line through again, with the others of its stock number. With `refresh`, it reads what has arrived since. */
export async function researchLine(
  desk: Desk,
  { runId, nsn, condition }: LineName,
  refresh: boolean,
): Promise<LineResearch> {
  const { db } = desk;
  const run = await desk.run(runId);
  const { terms } = run;
  const stored = await readLinesOf(db, runId, [nsn]);
  const line = stored.find((candidate) => candidate.condition === condition);
  if (!line) throw notFound(`Line ${nsn} in condition ${condition} of run ${runId}`);
  const [pinned, past, current, ledger, paired] = await Promise.all([
    desk.pinned(run).read(['items', ...HISTORIES], bucketOf(nsn)),
    readPast(db, terms, run.past, nsn),
    refresh ? readCurrent(desk, run, nsn) : undefined,
    readLedger(db, run.ric, nsn),
    line.findings.length > 0 ? readPairings(db, runId, nsn) : [],
  ]);
  const table = new TransactionTable(terms.policy.transactions);
  const history = new StockHistory(nsn, historiesOf(pinned, terms), terms, table);
  await past.openings.read([nsn]);

  const work = (each: Line): ResearchedLine => {
    const { findings: worked, ...rest } = drillDown(new StockBooks(terms, history, past, []), each, current);
    const where = { runId, condition: each.condition };
    const findings = withHandWork(
      worked,
      paired.filter((pairing) => pairing.condition === each.condition),
      ledger,
      where,
    );
    return { ...rest, line: each, condition: each.condition, worked, findings };
  };
  const own = work(line);
  const canOppose = ({ outcome }: Line): boolean => outcome === 'adjusted' || outcome === 'litigation';
  const lines = [own, ...stored.filter((other) => other !== line && canOppose(line) && canOppose(other)).map(work)];
  const namesContract = lines.some((each) =>
    each.findings.some(
      (finding) => isContractReceipt(finding.evidence[0]?.dic ?? '') || needsLitigationSteps(each.line, finding),
    ),
  );
  const readBooks = async (): Promise<CurrentStock> => (await (await desk.current(run)).read(nsn, HISTORIES)).of(nsn);
  return {
    contracts: namesContract ? await readContracts(db, terms, nsn, readBooks) : NO_CONTRACTS,
    run,
    item: readItems(pinned.items, nsn).at(-1),
    ledger,
    pairings: paired,
    own,
    lines,
    opposites: findOpposites(lines),
  };
}
