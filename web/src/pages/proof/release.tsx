import type { ReactElement, ReactNode } from 'react';
import { endOf } from '../../../../src/records/text.ts';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { money, nsn, plural, sumMoney } from '../../lib/format.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, TextArea } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notices.tsx';
import { runAgain, useBackAtWork } from '../runs/run-again.ts';
import type { Proof } from './verdict.ts';

type Release = NonNullable<Proof['release']>;
type HeldLine = Pick<Schemas['Line'], 'nsn' | 'condition' | 'value'>;

const LONGEST_REASON = 2000;

/** A run has one release, with one reason. Where the reasons outgrow it the oldest go; the audit trail keeps them all. */
function joined(earlier: Release | null, added: Release): Release {
  if (!earlier) return added;
  const reasons = earlier.reason.split('\n').includes(added.reason) ? [earlier.reason] : [earlier.reason, added.reason];
  return {
    lines: earlier.lines === 'all' || added.lines === 'all' ? 'all' : [...earlier.lines, ...added.lines],
    reason: endOf(reasons.join('\n'), LONGEST_REASON),
  };
}

async function release(id: number, added: Release): Promise<Schemas['RunDetail']> {
  // Read afresh, so that what a colleague has released meanwhile stays released.
  const { proof } = await dataOf(api.GET('/v1/runs/{id}', { params: { path: { id } } }));
  if (!proof) throw new Error('The run has been started again, and has no results yet. Try again when it has.');
  return runAgain(id, joined(proof.release, added));
}

interface Props {
  runId: number;
  /** Some lines, or the proof of a run whose held lines are all to be released. */
  held: HeldLine[] | Proof;
  children: ReactElement;
}

export function ReleaseLines({ runId, held, children }: Props): ReactNode {
  const backAtWork = useBackAtWork();
  if (!useMay()('POST /v1/runs/{id}/retry')) return null;
  const some = Array.isArray(held);
  const [size, value] = some ? [held.length, sumMoney(held.map((line) => line.value))] : [held.held, held.heldValue];
  const only = some && size === 1 ? held[0] : undefined;
  const what = only ? `${nsn(only.nsn)}, condition ${only.condition}` : plural(size, 'held line');
  const lines = some ? held.map((line) => ({ nsn: line.nsn, condition: line.condition })) : 'all';
  return (
    <ActionDialog
      title={`Release ${some || size === 1 ? '' : 'all '}${what}?`}
      about={`The preview is worked out again from the files as they are now, with ${size === 1 ? 'this line' : 'these lines'} adjusted, by ${money(value)}${size === 1 ? '' : ' in all'}. Nothing is posted yet.`}
      trigger={children}
      verb="Release"
      done={`${plural(size, 'line')} released`}
      act={(values) => release(runId, { lines, reason: values.text('reason') ?? '' })}
      after={backAtWork}
    >
      <Notice tone="warn">
        If a file is short or wrong, the adjustment will be false. Release a line only if you know that both of its
        balances are right.
        {!some && ' This also releases any other line that breaks on a later “Run again”.'}
      </Notice>
      <TextArea
        label="Reason"
        name="reason"
        required
        maxLength={LONGEST_REASON}
        hint="It is kept with the run, and in the audit trail."
      />
    </ActionDialog>
  );
}

export function WithdrawRelease({ runId }: { runId: number }): ReactNode {
  const backAtWork = useBackAtWork();
  if (!useMay()('POST /v1/runs/{id}/retry')) return null;
  return (
    <ActionDialog
      title="Withdraw the release?"
      about="The preview is worked out again, and every line that does not roll forward is held."
      trigger={<Button>Withdraw release</Button>}
      verb="Withdraw"
      done="Release withdrawn"
      act={() => runAgain(runId, null)}
      after={backAtWork}
    />
  );
}
