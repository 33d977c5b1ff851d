import { isUndatedReceipt, type Leg } from '../infloat/legs.ts';
import { isTouchedBy, repeatsAmong, type Signs, signsOf } from '../proof/breaks.ts';
import { isBroken, type Rolled, rollForward, type SideBooks, withSplit } from '../proof/roll-forward.ts';
import { subsetsAddingTo } from '../records/collections.ts';
import type { Line, RollForward, Warning } from '../records/result.ts';
import { SIDES, type Side } from '../records/sides.ts';
import type { Plan } from './plan.ts';
import { sideBooksOf } from './side-books.ts';
import type { StockBooks } from './stock-books.ts';
import { predatesProof, type Terms } from './terms.ts';

export const DOES_NOT_ROLL_FORWARD = 'does-not-roll-forward';

/** A run from before proof has no such setting, and tested nothing. */
export const proofPolicyOf = ({ policy }: Terms): NonNullable<Terms['policy']['proof']> => policy.proof ?? 'off';

/** Only an accountable depot sends its history. */
export const provableSides = ({ activity }: Terms): readonly Side[] => (activity.accountable ? SIDES : ['owner']);

export type RolledSides = Partial<Record<Side, Rolled & { books: SideBooks }>>;

/** Rolls forward each side of a line that has an opening. */
export function rollLineForward(
  books: StockBooks,
  line: Pick<Line, 'condition' | 'ownerQuantity' | 'depotQuantity' | 'carried'>,
): RolledSides {
  const { terms, history } = books;
  const { condition } = line;
  const rolled: RolledSides = {};
  if (proofPolicyOf(terms) === 'off') return rolled;
  const opening = books.openingOf(condition);
  const closing = { owner: line.ownerQuantity - (line.carried ?? 0), depot: line.depotQuantity ?? 0 };
  for (const side of provableSides(terms)) {
    const own = sideBooksOf(terms, history, condition, side, opening, closing[side]);
    if (!own) continue;
    const notShown = side === 'owner' ? books.ledgerOf(condition).notShown() : 0;
    rolled[side] = Object.assign(rollForward(own, notShown), { books: own });
  }
  return rolled;
}

export const postedLaterIn = (rolled: RolledSides): Leg[] => SIDES.flatMap((side) => rolled[side]?.postedLater ?? []);

export function rollForwardOf({ owner, depot }: RolledSides, difference: number): RollForward | undefined {
  return owner || depot ? { owner: owner?.figures ?? null, depot: depot?.figures ?? null, difference } : undefined;
}

/** What is known of a line when it comes to be proven. */
export interface Trial {
  rolled: RolledSides;
  /** What the line would be adjusted by. */
  adjustment: number;
  unmatched: readonly Leg[];
  /** Its undated receipts could be dated in a way that gives another adjustment. */
  isAmbiguous: boolean;
}

/** What one line that would be adjusted adds to the run's judgement of its inputs. */
export interface LineProof {
  line: Line;
  /** What could account for the break, on each side that has one. */
  signs: Partial<Record<Side, Signs>>;
  /** The unproven sides on which an unmatched transaction has an identical copy. */
  repeats: Side[];
  /** Its adjustment may come of receipts near the cutoff that have no posting date. */
  undatedReceipts: boolean;
  /** The owner's side is unproven, and its balances give the same row twice. */
  repeatedRows: boolean;
}

function whyHeld({ owner, depot }: RollForward): Warning {
  const whose =
    owner?.break && depot?.break
      ? "Neither side's balance follows"
      : `The ${owner?.break ? 'owner' : 'depot'}'s balance does not follow`;
  return {
    code: DOES_NOT_ROLL_FORWARD,
    message: `${whose} from its opening balance and its history since. Mend the files and run again, or release the line.`,
  };
}

const suspected = (side: Side): Warning => ({
  code: DOES_NOT_ROLL_FORWARD,
  message: `Other lines show that a file of the ${side}'s is faulty. This one has no opening there, or has lost or doubled records that cancel out. Mend the file and run again, or release the line.`,
});

/** Decides whether a line that would be adjusted is held, and gathers what it says about the files. */
export class Prover {
  private readonly released: ReadonlySet<string> | 'all';

  constructor(private readonly plan: Plan) {
    const lines = plan.release?.lines ?? [];
    this.released = lines === 'all' ? lines : new Set(lines.map(({ nsn, condition }) => nsn + condition));
  }

  /** `line` has its adjustment and findings. If it must be held, it is left with neither. */
  prove(books: StockBooks, line: Line, trial: Trial): LineProof | undefined {
    if (predatesProof(this.plan)) return undefined;
    const { rolled, adjustment } = trial;
    const proof = this.gather(books, line, trial);
    const suspicion = this.suspicionOf(books, line, trial);
    const figures =
      rollForwardOf(rolled, adjustment) ?? (suspicion && { owner: null, depot: null, difference: adjustment });
    if (!figures) return proof;
    line.rollForward = figures;
    line.findings = withSplit(line.findings, { owner: figures.owner?.break ?? 0, depot: figures.depot?.break ?? 0 });

    const reason = isBroken(figures) ? whyHeld(figures) : suspicion;
    if (!reason || proofPolicyOf(this.plan) !== 'hold') return proof;
    if (this.released === 'all' || this.released.has(line.nsn + line.condition)) figures.released = true;
    else Object.assign(line, { outcome: 'not-compared', reason, adjustment: 0, findings: [] } satisfies Partial<Line>);
    return proof;
  }

  private suspicionOf(books: StockBooks, line: Line, { rolled, unmatched }: Trial): Warning | undefined {
    const suspect = this.plan.suspectFiles?.find((file) => {
      if (!rolled[file.side]) return true;
      const legs = books.history.legs('period', line.condition);
      const unexplained = line.findings.some(({ cause }) => cause === 'unexplained');
      return isTouchedBy(file, { legs, unmatched, unexplained }, this.plan.policy.infloatDays);
    });
    return suspect && suspected(suspect.side);
  }

  private gather(books: StockBooks, line: Line, { rolled, unmatched, isAmbiguous }: Trial): LineProof {
    const { history } = books;
    const proof: LineProof = { line, signs: {}, repeats: [], undatedReceipts: isAmbiguous, repeatedRows: false };
    if (!rolled.owner) proof.repeatedRows = books.hasRepeatedRow(line.condition);
    for (const side of provableSides(this.plan)) {
      const isOwn = (leg: Leg): boolean => leg.side === side;
      const own = rolled[side];
      if (own?.figures.break) {
        const after = history.legs('after', line.condition).filter(isOwn);
        proof.signs[side] = signsOf(
          own.books,
          own.figures.break,
          after,
          unmatched.filter((leg) => !isOwn(leg)),
        );
      }
      if (own || !this.plan.activity.accountable) continue;
      const inWindow = history
        .legs('period', line.condition)
        .filter((leg) => isOwn(leg) && leg.day >= this.plan.windowStart);
      if (repeatsAmong(inWindow).some((leg) => unmatched.includes(leg))) proof.repeats.push(side);
      // Posted after the cutoff, the owner's receipt would have been backed out of a gain, and the depot's out of a loss.
      const amount = side === 'owner' ? line.adjustment : 0 - line.adjustment;
      if (subsetsAddingTo(inWindow.filter(isUndatedReceipt), (leg) => leg.effect, amount).length > 0)
        proof.undatedReceipts = true;
    }
    return proof;
  }
}

export const isHeldForProof = ({ reason }: Pick<Line, 'reason'>): boolean => reason?.code === DOES_NOT_ROLL_FORWARD;
