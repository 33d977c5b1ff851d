import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.ts';
import { words } from '../../lib/format.ts';

const CAPITALS = /\b(nsn|ric|dic|fsc|niin|dds)\b/gi;

export const fieldName = (field: string): string =>
  words(field.replaceAll('_', '-')).replace(CAPITALS, (name) => name.toUpperCase());

export function ColumnsRead({ columns: { read, leftOut } }: { columns: Schemas['ColumnsRead'] }): ReactNode {
  return (
    <dl className="columns-read">
      {read.map(({ field, column, value }) => (
        <div key={field}>
          <dt>{fieldName(field)}</dt>
          <dd>{column ?? `always ${value || 'blank'}`}</dd>
        </div>
      ))}
      {leftOut.length > 0 && (
        <div className="left-out">
          <dt>Left out</dt>
          <dd>{leftOut.join(', ')}</dd>
        </div>
      )}
    </dl>
  );
}
