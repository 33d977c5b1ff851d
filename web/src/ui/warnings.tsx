import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.ts';
import { REASONS, WARNINGS } from '../lib/doubts.ts';
import { plural } from '../lib/format.ts';
import { onScreen } from '../lib/on-screen.ts';
import { Notice } from './notices.tsx';

export function Warnings({ warnings, title }: { warnings: Schemas['Note'][]; title?: string }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn" title={title ?? plural(warnings.length, 'warning')}>
      <ul>
        {warnings.map(({ code, message }) => {
          const [label] = WARNINGS[code] ?? REASONS[code] ?? [];
          return (
            <li key={code + message}>
              {label && <strong>{label}. </strong>}
              {onScreen(message)}
            </li>
          );
        })}
      </ul>
    </Notice>
  );
}
