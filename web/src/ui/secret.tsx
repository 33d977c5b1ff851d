import type { ReactNode } from 'react';
import { Button, Input } from './fields.tsx';
import { Notice } from './notices.tsx';

export function Secret({ title, value, onDone }: { title: string; value: string; onDone(): void }): ReactNode {
  return (
    <Notice tone="good" title={title} action={<Button onClick={onDone}>Done</Button>}>
      <Input
        label="Copy it now: it is not shown again"
        className="mono"
        readOnly
        autoFocus
        value={value}
        onFocus={({ target }) => target.select()}
      />
    </Notice>
  );
}
