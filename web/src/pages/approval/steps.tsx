import type { ReactNode } from 'react';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { inventoryPath, linePath, moment, money, nsn, plural, prose, sumMoney } from '../../lib/format.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notices.tsx';

export type Approval = Schemas['Approval'];

export const isOpen = ({ status }: Approval): boolean => status === 'waiting' || status === 'approved';

export function pathOf({ action, subject, runId, inventoryId, nsn, condition }: Approval): string {
  if (inventoryId) return inventoryPath(inventoryId);
  if (action === 'send') return `/watch/items/${subject.split('/')[1]}`;
  return nsn === null || condition === null ? `/runs/${runId}` : linePath(runId, { nsn, condition });
}

export const summaryOf = ({ summary, nsn: stockNumber }: Approval): string =>
  prose(stockNumber ? summary.replace(stockNumber, nsn(stockNumber)) : summary);

const STEPS = {
  approve: {
    verb: 'Approve',
    done: 'Approved',
    about: 'This changes nothing yet. Whoever asked can then carry it out.',
  },
  decline: { verb: 'Decline', done: 'Declined', about: 'Whoever asked is shown your note, and can ask again.' },
  'carry-out': { verb: 'Carry out', done: 'Carried out', about: 'The change is made now, just as it was approved.' },
};

interface StepProps {
  step: keyof typeof STEPS;
  approvals: Approval[];
  after?(): void;
}

export function Step({ step, approvals, after }: StepProps): ReactNode {
  const { verb, done, about } = STEPS[step];
  const [first] = approvals;
  if (!first) return null;
  const isOne = approvals.length === 1;
  async function take(note: string | undefined): Promise<void> {
    const { items } = await dataOf(
      api.POST('/v1/approvals/bulk', { body: { ids: approvals.map(({ id }) => id), step, note } }),
    );
    const refused = items.flatMap(({ problem }) => problem?.message ?? []);
    if (refused[0])
      throw new Error(
        isOne ? refused[0] : `${refused.length} of ${items.length} were refused, and the rest are done. ${refused[0]}`,
      );
  }
  return (
    <ActionDialog
      title={`${verb} ${isOne ? 'this change' : plural(approvals.length, 'change')}?`}
      about={about}
      trigger={
        <Button look={step === 'decline' ? undefined : 'primary'}>
          {isOne ? verb : `${verb} ${approvals.length}`}
        </Button>
      }
      {...{ verb, done, after }}
      danger={step === 'decline'}
      act={(values) => take(values.text('note'))}
    >
      <p className="written">
        {isOne ? summaryOf(first) : `Together they come to ${money(sumMoney(approvals.map(({ value }) => value)))}.`}
      </p>
      {isOne && first.grounds.length > 0 && <Notice tone="info">{first.grounds.join(' ')}</Notice>}
      {step !== 'carry-out' && (
        <Input
          label={step === 'decline' ? 'Why' : 'Note (optional)'}
          name="note"
          maxLength={2000}
          required={step === 'decline'}
        />
      )}
    </ActionDialog>
  );
}

/** The buttons for what this person can do about some requests now. */
export function Steps({ approvals, after }: Omit<StepProps, 'step'>): ReactNode {
  const toDecide = approvals.filter(({ next }) => next === 'decide');
  return (
    <>
      <Step step="decline" approvals={toDecide} after={after} />
      <Step step="approve" approvals={toDecide} after={after} />
      <Step step="carry-out" approvals={approvals.filter(({ next }) => next === 'carry-out')} after={after} />
    </>
  );
}

function titleOf({ status, next, askedBy, decidedBy, decidedAt }: Approval): string {
  if (status === 'waiting')
    return next === 'decide' ? `${askedBy} asks for your approval` : 'Waiting for another person to approve';
  return `${status === 'declined' ? 'Declined' : 'Approved'} by ${decidedBy}, ${moment(decidedAt ?? '')}`;
}

/** On the page of what it is about. With `quiet`, that page has its own button for carrying it out. */
export function ApprovalNotice({ approval, quiet }: { approval: Approval; quiet?: boolean }): ReactNode {
  const { status, next, grounds, note } = approval;
  const acts = useMay()('POST /v1/approvals/bulk') && (next === 'decide' || (next && !quiet));
  return (
    <Notice
      tone={status === 'approved' ? 'good' : 'warn'}
      title={titleOf(approval)}
      action={
        acts && (
          <div className="row actions">
            <Steps approvals={[approval]} />
          </div>
        )
      }
    >
      <p className="written">{summaryOf(approval)}</p>
      {status === 'waiting' && <small>{grounds.join(' ')}</small>}
      {note && <p className="written">Note: {note}</p>}
    </Notice>
  );
}

/** Of the requests about an item at an activity, a page's own: those that are open, and the latest if it was declined. */
export function OpenRequests({
  ric,
  nsn: stockNumber,
  isOwn,
}: {
  ric: string;
  nsn: string;
  isOwn(request: Approval): boolean;
}): ReactNode {
  const { data } = useApi(
    'get',
    '/v1/approvals',
    { params: { query: { ric, nsn: stockNumber } } },
    { enabled: useMe().approvalValue !== null },
  );
  return data?.items
    .filter(isOwn)
    .filter((request, at) => isOpen(request) || (at === 0 && request.status === 'declined'))
    .map((request) => <ApprovalNotice key={request.id} approval={request} />);
}
