import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { REASONS } from '../../lib/doubts.ts';
import { isHeld } from '../../lib/held.ts';
import { Button } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notices.tsx';
import { ReleaseLines } from '../proof/release.tsx';
import type { Line } from './timeline.ts';

function Reason({ line }: { line: Line }): ReactNode {
  const { reason, run } = line;
  if (!reason) return null;
  if (!isHeld(line)) {
    return (
      <Notice tone="info" title={REASONS[reason.code]?.[0]}>
        {reason.message}
      </Notice>
    );
  }
  if (run.status !== 'ready') {
    return (
      <Notice tone="info" title="This line was held">
        The run was posted without adjusting it.
        {run.status === 'posted' && ' The next run compares it again.'}
        {run.status === 'posted' && line.case && ' It has a case because a difference like this must be researched.'}
      </Notice>
    );
  }
  return (
    <Notice
      tone="warn"
      title="This run is a preview, and holds this line"
      action={
        <ReleaseLines runId={run.id} held={[line]}>
          <Button>Release line</Button>
        </ReleaseLines>
      }
    >
      {reason.message} <Link to={`/runs/${run.id}/held`}>All held lines</Link>
    </Notice>
  );
}

/** What to know before reading a line's figures: whether its run counts, and why it was left as it is. */
export function Standing({ line }: { line: Line }): ReactNode {
  const run = <Link to={`/runs/${line.run.id}`}>the run</Link>;
  return (
    <>
      {line.run.status === 'ready' && !isHeld(line) && (
        <Notice tone="warn" title="This run is a preview">
          Corrections and cases open once {run} is posted.
        </Notice>
      )}
      {line.run.status === 'voided' && (
        <Notice tone="warn" title="This run is voided">
          This is the line as it was posted, and nothing of it can be corrected. See {run} for what was reversed.
        </Notice>
      )}
      <Reason line={line} />
    </>
  );
}
