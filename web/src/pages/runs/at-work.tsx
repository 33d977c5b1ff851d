import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.ts';
import { Card } from '../../ui/layout.tsx';
import { Progress } from '../../ui/states.tsx';

export function AtWork({ run: { status, progress } }: { run: Schemas['Run'] }): ReactNode {
  return (
    <Card>
      <div className="state" role="status">
        <strong>{status === 'queued' ? 'Waiting for a worker, and for any files still loading' : 'Reconciling'}</strong>
        <Progress share={progress} label="Progress of the run" />
      </div>
    </Card>
  );
}
