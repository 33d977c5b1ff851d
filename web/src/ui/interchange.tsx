import type { ReactNode } from 'react';
import type { Span } from '../lib/x12.ts';

/** X12, a segment to a line. A bad element is boxed. */
export function Interchange({ record, bad }: { record: string; bad?: Span }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls sideways must be reachable by keyboard
    <div className="ruler interchange" tabIndex={0}>
      {bad ? (
        <pre>
          {record.slice(0, bad[0])}
          <mark>{record.slice(...bad)}</mark>
          {record.slice(bad[1])}
        </pre>
      ) : (
        <pre>{record}</pre>
      )}
    </div>
  );
}
