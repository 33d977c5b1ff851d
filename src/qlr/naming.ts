import { shareOf } from '../infloat/back-out.ts';
import { isCompared, TransactionTable } from '../infloat/legs.ts';
import { sentOn } from '../ledger/sent.ts';
import { signed } from '../records/collections.ts';
import { toDay, toDdd, toIso } from '../records/dates.ts';
import { toOwner } from '../records/owner-record.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import type { Finding, Line, Posting } from '../records/result.ts';
import { otherSide } from '../records/sides.ts';
import { evidence } from '../research/worksheet.ts';
import type { Terms } from './terms.ts';

/** The transaction that a researcher has traced an unexplained part to. No history held has it. */
export interface Naming {
  cause: 'missing-at-owner' | 'missing-at-depot';
  dic: string;
  documentNumber: string;
  suffix?: string | undefined;
  lineItem?: string | undefined;
  /** Default: all of the unexplained part. */
  quantity?: number | undefined;
  /** When the one side posted it. Default: the cutoff. */
  date?: string | undefined;
}

/** An unexplained part, with the records that are known on its line. */
export interface Unexplained {
  line: Line;
  finding: Finding;
  known: readonly Posting[];
}

const MOST_UNITS = 99_999;
const cannotName = (why: string): Refusal => refusal('cannot-name', why);

/** A DAC takes stock out of the condition that the side which posted it has too little in. */
function conditionsOf(
  { cause }: Naming,
  own: Unexplained,
  other: Unexplained | undefined,
): { condition: string; advice: string } {
  if (!other) return { condition: own.line.condition, advice: '' };
  const [from, to] = own.finding.quantity < 0 === (cause === 'missing-at-owner') ? [own, other] : [other, own];
  return { condition: from.line.condition, advice: ` ${to.line.condition}` };
}

/**
 * The findings that a named transaction makes, as if one side's history had shown it. A DAC makes one on each of its two
 * lines, so it needs the `opposite` part. They are then resolved like any other.
 */
export function nameCause(
  terms: Terms,
  naming: Naming,
  own: Unexplained,
  opposite: Unexplained | undefined,
): Finding[] {
  const { cause, dic, documentNumber, suffix = '', lineItem = '', quantity = Math.abs(own.finding.quantity) } = naming;
  if (own.line.outcome !== 'adjusted')
    throw cannotName('No adjustment was posted for this line, so there is none to correct.');
  if (quantity > Math.abs(own.finding.quantity))
    throw cannotName(`Only ${signed(own.finding.quantity)} is unexplained.`);
  if (quantity > MOST_UNITS) throw cannotName(`One record holds ${MOST_UNITS} at most. Name it in parts.`);
  if (dic === 'D8B' || dic === 'D9B')
    throw cannotName(`A ${dic} is the reconciliation's own adjustment, and causes none.`);
  if (dic === 'DAC' && !opposite) throw cannotName('A DAC needs an opposite unexplained part in another condition.');
  const day = naming.date ? toDay(naming.date) : terms.cutoff;
  if (day > terms.cutoff)
    throw cannotName(`Nothing posted after the cutoff, ${toIso(terms.cutoff)}, is in its balances.`);

  const other = dic === 'DAC' ? opposite : undefined;
  const { nsn, unitOfIssue: unit, purpose } = own.line;
  const place = {
    ricTo: terms.owner,
    ricFrom: terms.activity.ric,
    nsn,
    unit,
    purpose,
    ...conditionsOf(naming, own, other),
  };
  const fields = { dic, quantity, documentNumber, suffix, lineItem, managementCode: '', date: toDdd(day) };
  const { image } = toOwner({ ...place, ...fields }, '');
  const side = cause === 'missing-at-owner' ? 'depot' : 'owner';
  const legs = new TransactionTable(terms.policy.transactions).legsOf([{ ...sentOn(day, image), side }]);

  return (other ? [own, other] : [own]).map(({ line, finding, known }) => {
    const leg = legs.filter(isCompared).find(({ condition }) => condition === line.condition);
    if (!leg) throw cannotName(`${dic} is not a transaction that both sides post, by the policy's table.`);
    if (shareOf(leg) * finding.quantity < 0) {
      const effect = `A ${dic} that only the ${side} posted would make a ${shareOf(leg) > 0 ? 'gain' : 'loss'}`;
      throw cannotName(`${effect}, and the unexplained part is ${signed(finding.quantity)}.`);
    }
    const twin = known.find((record) => record.documentNumber === documentNumber && record.effect === leg.effect);
    if (twin) {
      const whose = twin.side === otherSide(side) ? `The ${twin.side} has it already` : 'It is accounted for already';
      throw cannotName(`${whose}: ${twin.dic} ${documentNumber} of ${twin.date}.`);
    }
    return { id: finding.id, cause, quantity: shareOf(leg), unmatched: [], evidence: [evidence('unmatched', leg)] };
  });
}
