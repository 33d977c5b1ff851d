import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { date, moment, money, plural } from '../../lib/format.ts';
import { Nsn } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, TextArea } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notices.tsx';
import { StartRun } from './start.tsx';

type Run = Schemas['RunDetail'];

export function VoidRun({ run: { id, ric, cutoff, summary, obstacleToVoiding, approval } }: { run: Run }): ReactNode {
  if (!useMay()('POST /v1/runs/{id}/void')) return null;
  const adjusted = summary?.outcomes.adjusted ?? 0;
  const gross = summary?.f024e ? `, worth ${money(summary.f024e.value.applied.gross)},` : '';
  return (
    <ActionDialog
      title={obstacleToVoiding ? `Run ${id} cannot be voided now` : `Void run ${id}?`}
      about={`Voiding takes back ${ric}'s run for the cutoff of ${date(cutoff)}. It cannot be undone.`}
      trigger={<Button>Void run</Button>}
      obstacle={obstacleToVoiding}
      verb={approval?.grounds.length && approval.latest?.status !== 'approved' ? 'Ask for approval' : 'Void'}
      danger
      done={`Run ${id} voided`}
      act={(values) =>
        api.POST('/v1/runs/{id}/void', {
          params: { path: { id } },
          body: { reason: values.text('reason') ?? '', date: values.text('date') },
        })
      }
    >
      <ul>
        <li>
          {adjusted === 0
            ? 'It adjusted no line, so there is nothing to reverse.'
            : `The adjustments of ${plural(adjusted, 'line')}${gross} are reversed on the feed.`}
        </li>
        <li>Its open inventory requests and freezes are cancelled, and its cases are closed.</li>
        <li>It leaves the accuracy figures. Its lines, reports and audit trail are kept.</li>
        <li>Its files can then be withdrawn, and its cutoff run again.</li>
      </ul>
      <TextArea label="Reason" name="reason" required maxLength={2000} />
      <div className="pair-of-fields">
        <Input label="Date of the reversals" name="date" type="date" min={cutoff} hint="Default: today" />
      </div>
    </ActionDialog>
  );
}

/** The way on from a voided run: to the run that has taken its place, or to starting one. */
export function Successor({ run: { ric, cutoff } }: { run: Run }): ReactNode {
  const { data } = useApi('get', '/v1/runs', { params: { query: { ric, cutoff } } });
  if (!data) return null;
  const next =
    data.items.find(({ status }) => status === 'posted') ??
    data.items.find(({ status }) => status !== 'voided' && status !== 'failed');
  if (next) {
    return (
      <Link to={`/runs/${next.id}`}>
        {next.status === 'posted' ? `Run ${next.id} is posted in its place` : `Run ${next.id} is open for this cutoff`}
      </Link>
    );
  }
  return (
    <StartRun {...{ ric, cutoff }}>
      <Button look="primary">Run this cutoff again</Button>
    </StartRun>
  );
}

export function Voided({ voiding }: { voiding: NonNullable<Run['voiding']> }): ReactNode {
  const { reason, by, at, reversals, notReversed } = voiding;
  return (
    <>
      <Notice tone="info" title={`Voided ${moment(at)}, by ${by}`}>
        <p className="written">Reason: {reason}</p>
        <p>
          {reversals === 0
            ? 'No reversal went on the feed.'
            : `${plural(reversals, 'reversal')} went on the feed, dated ${date(voiding.date)}.`}{' '}
          What follows is the run as it was posted. It counts in no accuracy figure.
        </p>
      </Notice>
      {notReversed.length > 0 && (
        <Notice tone="warn" title={`The adjustments of ${plural(notReversed.length, 'stock number')} still stand`}>
          The unit of issue has changed since the run, so no reversal could go out. Put the owner's books right by hand:{' '}
          <span className="codes">
            {notReversed.map((nsn) => (
              <span key={nsn}>
                <Nsn nsn={nsn} />
              </span>
            ))}
          </span>
        </Notice>
      )}
    </>
  );
}
