import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { count, date } from '../../lib/format.ts';
import { address } from '../../lib/url.ts';
import { Notice } from '../../ui/notices.tsx';

/** What the owner's due-in file says of a finding's contract. */
export function DueInEvidence({ of }: { of: Schemas['DueInEvidence'] }): ReactNode {
  const { duesIn, allowedQuantity, receivedQuantity, open, suspectedDuplicate } = of;
  const [first] = duesIn;
  if (!first) return null;
  const { nsn, ric, documentNumber, asOf } = first;
  return (
    <Notice
      tone={suspectedDuplicate ? 'warn' : 'info'}
      title={suspectedDuplicate ? 'Suspected duplicate' : 'Its due-in'}
    >
      <p>
        <Link className="mono" to={address('/reports/F-184', { nsn, ric, document: documentNumber })}>
          {documentNumber}
        </Link>
        , line item {duesIn.map(({ lineItem }) => lineItem).join(', ')}, allows {count(allowedQuantity)} with its
        variance. The owner has received {count(receivedQuantity)}.
      </p>
      <small>
        {open ? 'Open' : 'Not open'}, by the due-in file of {date(asOf)}
      </small>
    </Notice>
  );
}
