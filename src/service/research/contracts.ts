import type { Db } from '../../../db/client.ts';
import { hasWholeFile, readDuesIn } from '../../../db/dues-in.ts';
import type { Current } from '../../qlr/drill-down.ts';
import { sentLegsOf } from '../../qlr/sent-ledger.ts';
import type { Terms } from '../../qlr/terms.ts';
import type { Day } from '../../records/dates.ts';
import type { Transaction } from '../../records/model.ts';
import { type Contracts, isContractReceipt, type KnownReceipt } from '../../research/dues-in.ts';

export const NO_CONTRACTS: Contracts = { dues: [], receipts: [], isWhole: false };

/** 203304b(2): a receipt in condition L leaves the quantity due. */
function receiptsIn(terms: Terms, { history, sent }: Current): KnownReceipt[] {
  const stretches = (['before', 'period', 'after'] as const).flatMap((stretch) => history.conditionsIn(stretch));
  const conditions = new Set([...stretches, ...sent.map(({ transaction }) => transaction.condition)]);
  conditions.delete('L');
  const known = ({ dic, documentNumber, lineItem, quantity }: Transaction, postedOn: Day | null): KnownReceipt | [] =>
    isContractReceipt(dic) ? { documentNumber, lineItem, quantity, postedOn } : [];
  return [...conditions].flatMap((condition) => [
    ...history
      .everyLeg(condition)
      .flatMap(({ side, transaction, day }) => (side === 'owner' ? known(transaction, day) : [])),
    ...sentLegsOf(terms, history, sent, condition).flatMap(({ record, shown }) =>
      shown || record.calledOff ? [] : known(record.transaction, null),
    ),
  ]);
}

/** One stock number's contracts at an activity. Its books are read only if it has any. */
export async function readContracts(
  db: Db,
  terms: Terms,
  nsn: string,
  readBooks: () => Promise<Current>,
): Promise<Contracts> {
  const { ric } = terms.activity;
  const [dues, isWhole] = await Promise.all([readDuesIn(db, { ric, nsn }), hasWholeFile(db, ric, nsn)]);
  return { dues, isWhole, receipts: dues.length > 0 ? receiptsIn(terms, await readBooks()) : [] };
}
