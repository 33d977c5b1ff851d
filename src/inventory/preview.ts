import { createHash } from 'node:crypto';
import { COMPLETE, SPECIAL } from '../qlr/inventories.ts';
import { controlOf, isMandatory } from '../qlr/research-lists.ts';
import { groupBy, highest, sum } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Item, Transaction } from '../records/model.ts';
import { type Cents, extend, toCents, toDecimal } from '../records/money.ts';
import { countsFor, hasMovedSince } from './counts.ts';
import { CutoffBalance, conditionsHeld, type OwnerBooks } from './cutoff-balance.ts';
import { type CountDoubt, canBeReleased, type InventoryWarning } from './doubts.ts';
import {
  coversCondition,
  type HeldCount,
  type Inventory,
  type InventoryLine,
  type InventoryPreview,
  type InventoryStage,
  type InventoryTerms,
} from './model.ts';
import { asNotified, isConverted } from './requests.ts';
import { bearsOnCount } from './violations.ts';

/** All that is held of one stock number at an activity whose counts the owner compares. */
export interface StockCounted {
  item: Item | undefined;
  /** Undefined where no balances are held for the cutoff or a day before it. */
  owner: OwnerBooks | undefined;
  /** The owner's transactions since the inventory was opened. */
  history: readonly Transaction[];
  /** The last day on which the owner sent history for the activity. */
  historyAsOf: Day;
  counts: readonly HeldCount[];
  /** Whether a rejected record may be one of its counts: `named` if that names the stock number. */
  rejected: 'named' | 'perhaps' | null;
  shortBatches: ReadonlySet<number>;
  /** Its open violations here, and those elsewhere that hold a count everywhere. */
  violations: readonly Transaction[];
  /** What the owner's rejected, failed and short files leave in doubt about one of its balances. */
  faultsOfFiles(condition: string, hasBalance: boolean): CountDoubt[];
}

export interface WorkedLine {
  line: InventoryLine;
  balance: CutoffBalance | undefined;
  /** All that its doubts rest on. */
  causes: string;
}

export interface WorkedInventory extends Pick<Inventory, 'type' | 'lapsesAfter'> {
  stage: InventoryStage;
  /** The day on which the last of its counts came. */
  countedOn: Day | null;
  preview: InventoryPreview;
  worked: WorkedLine[];
  /** Whether the cutoff balances are known well enough to tell the depot. */
  hasFinalBalances: boolean;
}

type Warn = (warning: InventoryWarning) => void;

/** 207402g, 207601c: a count of a type that is converted makes the inventory a special one, with 35 days. */
function asCounted(terms: InventoryTerms, inventory: Inventory, counts: readonly HeldCount[]): Inventory {
  const { type, cutoff, lapsesAfter } = inventory;
  if (!counts.some(({ inventoryType }) => isConverted(terms.activity, inventoryType))) return inventory;
  const limit = asNotified(terms, COMPLETE, cutoff).lapsesAfter as Day;
  return { ...inventory, type: type === COMPLETE ? SPECIAL : type, lapsesAfter: Math.max(limit, lapsesAfter ?? limit) };
}

function doubtsAboutCounts({ cutoff }: Inventory, stock: StockCounted, counts: readonly HeldCount[]): CountDoubt[] {
  const { item, history, shortBatches, rejected } = stock;
  const doubts: CountDoubt[] = [];
  if (counts.some((count) => hasMovedSince(count, cutoff, history))) doubts.push('HQ');
  if (counts.length > 1) doubts.push('count-doubled');
  if (rejected) doubts.push('count-rejected');
  if (counts.some(({ batch }) => shortBatches.has(batch))) doubts.push('counts-short');
  if (item && counts.some(({ unit }) => unit !== item.unit)) doubts.push('count-in-other-unit');
  return doubts;
}

function doubtsAboutBalance({ item, faultsOfFiles }: StockCounted, balance: CutoffBalance | undefined): CountDoubt[] {
  if (!item) return ['not-in-catalog'];
  if (!balance) return ['no-balance'];
  return [...faultsOfFiles(balance.condition, balance.working.balance > 0), ...balance.doubts(item)];
}

/** 207601g, i: the count less the cutoff balance, and whether that must be researched. */
function compare({ policy }: InventoryTerms, item: Item, line: InventoryLine): void {
  const { condition } = line;
  const ownerQuantity = line.cutoffQuantity as number;
  const adjustment = (line.countedQuantity as number) - ownerQuantity;
  line.adjustment = adjustment;
  // E-024P 5g: the owner's system refuses an inventory adjustment in condition L.
  line.outcome = adjustment === 0 ? 'agrees' : condition === 'L' ? 'litigation' : 'adjusted';
  if (adjustment === 0) return;
  const value = extend(Math.abs(adjustment), item.acquisitionCostCents);
  const control = controlOf(item.securityCode, policy);
  line.value = toDecimal(value);
  if (isMandatory({ condition, adjustment, ownerQuantity, control }, value, policy)) line.research = control;
}

function workLine(
  { terms, inventory, stock, warn }: { terms: InventoryTerms; inventory: Inventory; stock: StockCounted; warn: Warn },
  condition: string,
  balance: CutoffBalance | undefined,
  counts: readonly HeldCount[],
): WorkedLine {
  const line: InventoryLine = {
    condition,
    cutoffQuantity: null,
    countedQuantity: null,
    adjustment: null,
    outcome: 'waiting',
    value: '0.00',
  };
  const [first] = counts;
  const doubts: CountDoubt[] = [];
  let causes = '';
  // 207601a: a condition with no count waits. It is never taken for 0.
  if (first || stock.rejected === 'named') {
    const violations = stock.violations
      .filter((each) => bearsOnCount(each, inventory.cutoff))
      .map(({ image }) => image);
    if (violations.length > 0) doubts.push('FY');
    doubts.push(...doubtsAboutCounts(inventory, stock, counts), ...doubtsAboutBalance(stock, balance));
    if (counts.length === 1 && first?.unit === (stock.item?.unit ?? first?.unit))
      line.countedQuantity = first?.quantity ?? null;
    // With no one count to go by, the balance is tested as if none agreed with it.
    if (balance && line.countedQuantity !== balance.quantity)
      doubts.push(...balance.test(line.countedQuantity ?? Number.NaN, warn));
    if (violations.length > 0) line.violations = violations;
    if (doubts.length > 0) {
      line.doubts = doubts;
      line.outcome = 'held';
      line.counts = counts.map(({ batch, quantity, unit, cutoff }) => ({
        batchId: batch,
        quantity,
        unit,
        cutoff: toIso(cutoff),
      }));
      causes = JSON.stringify([doubts, violations, line.counts, balance?.quantity]);
    }
  }
  if (balance) {
    const { carried, history, later } = balance.working;
    line.cutoffQuantity = balance.quantity;
    if (carried !== 0 || history !== 0 || later !== 0) line.working = balance.working;
  }
  const release = inventory.releases.find((each) => each.condition === condition && each.causes === causes);
  if (release && canBeReleased(doubts)) {
    line.countedQuantity = release.quantity;
    line.released = { by: release.by, reason: release.reason };
  }
  if (line.released || (first && doubts.length === 0)) compare(terms, stock.item as Item, line);
  if (line.outcome === 'adjusted' && 0 - (line.adjustment as number) > (balance as CutoffBalance).onHand().quantity)
    warn('loss-above-on-hand');
  return { line, balance, causes };
}

/** The cutoff balances of the lines that need a count, by condition. */
function balancesOf(
  inventory: Inventory,
  { owner }: StockCounted,
  counts: readonly HeldCount[],
): Map<string, CutoffBalance | undefined> {
  const named = [...counts.map(({ condition }) => condition), ...(inventory.condition ?? '')];
  const held = owner ? conditionsHeld(owner).filter((condition) => coversCondition(inventory, condition)) : [];
  const balances = new Map<string, CutoffBalance | undefined>();
  for (const condition of [...new Set([...named, ...held])].sort()) {
    const balance = owner && new CutoffBalance(owner, condition, inventory.cutoff);
    if (named.includes(condition) || balance?.quantity) balances.set(condition, balance);
  }
  return balances;
}

/** 207601: works an inventory out from all that is held now. It changes nothing, and may be started twice. */
export function workInventory(terms: InventoryTerms, stored: Inventory, stock: StockCounted): WorkedInventory {
  const warnings = new Set<InventoryWarning>();
  const warn: Warn = (warning) => warnings.add(warning);
  const sent = countsFor(stored, terms.activity, stock.counts, warn);
  const inventory = asCounted(terms, stored, sent);
  const { type, lapsesAfter, cutoff } = inventory;

  // 207701b(1): late counts cannot make up for missing ones. But they can still put the others in doubt.
  const inTime = sent.filter(({ receivedOn }) => receivedOn <= (lapsesAfter ?? receivedOn));
  const needed = balancesOf(inventory, stock, inTime);
  const isWhole =
    inTime.length > 0 && [...needed.keys()].every((each) => inTime.some(({ condition }) => condition === each));
  const counts = isWhole ? sent : inTime;
  if (counts.length < sent.length) warn('count-late');

  const byCondition = groupBy(counts, ({ condition }) => condition);
  const balances = counts.length > inTime.length ? balancesOf(inventory, stock, counts) : needed;
  const worked = [...balances].map(([condition, balance]) =>
    workLine({ terms, inventory, stock, warn }, condition, balance, byCondition.get(condition) ?? []),
  );
  const lines = worked.map(({ line }) => line);
  const has = (outcome: InventoryLine['outcome']): boolean => lines.some((line) => line.outcome === outcome);
  const stage = lines.length === 0 || has('waiting') ? 'open' : has('held') ? 'held' : 'counted';

  const balancesDay = stock.owner?.books.terms.cutoff;
  const isBehind = balancesDay !== undefined && balancesDay < cutoff && stock.historyAsOf < cutoff;
  if (isBehind && counts.length > 0) warn('history-behind');
  const preview: InventoryPreview = { lines };
  if (balancesDay !== undefined) preview.balancesOf = toIso(balancesDay);
  if (counts.length > 0) preview.batchIds = [...new Set(counts.map(({ batch }) => batch))];
  if (counts[0]?.inventoryLot) preview.inventoryLot = counts[0].inventoryLot;
  if (warnings.size > 0) preview.warnings = [...warnings];

  const isSound = (): boolean =>
    stock.item !== undefined &&
    stock.faultsOfFiles(inventory.condition ?? '', lines.length > 0).length === 0 &&
    worked.every(({ balance }) => doubtsAboutBalance(stock, balance).length === 0);
  return {
    type,
    lapsesAfter,
    stage,
    countedOn: isWhole ? highest(inTime.map(({ receivedOn }) => receivedOn)) : null,
    preview,
    worked,
    hasFinalBalances: stage === 'open' && balancesDay !== undefined && !isBehind && isSound(),
  };
}

/** 207601b: the lines of an inventory that the depot's own D8A and D9A have closed. */
export function previewOfClosing(closing: readonly Transaction[], item: Item | undefined): InventoryPreview {
  const byCondition = groupBy(closing, ({ condition }) => condition.trim());
  const lines = [...byCondition.keys()].sort().map((condition): InventoryLine => {
    const adjustment = sum(byCondition.get(condition) ?? [], (t) => (t.dic === 'D8A' ? t.quantity : 0 - t.quantity));
    return {
      condition,
      cutoffQuantity: null,
      countedQuantity: null,
      adjustment,
      outcome: adjustment === 0 ? 'agrees' : 'adjusted',
      value: toDecimal(extend(Math.abs(adjustment), item?.acquisitionCostCents ?? 0)),
    };
  });
  return { lines };
}

export const digestOfPreview = ({ lines, warnings = [] }: InventoryPreview): string =>
  createHash('sha256')
    .update(JSON.stringify([lines, warnings]))
    .digest('hex')
    .slice(0, 16);

/** What would be posted, at acquisition cost, gains and losses alike. */
export const grossOf = ({ lines }: InventoryPreview): Cents =>
  lines.reduce((all, { outcome, value }) => (outcome === 'adjusted' ? all + toCents(value) : all), 0n);
