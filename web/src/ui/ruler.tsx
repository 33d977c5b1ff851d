import type { ReactNode } from 'react';
import { sliceWhole } from '../../../src/records/text.ts';

const RECORD_LENGTH = 80;

function scaleOf(length: number): string {
  const positions = Array.from({ length }, (_, index) => index + 1);
  const tens = positions.filter((position) => position % 10 === 0).map((position) => String(position).padStart(10));
  const ticks = positions.map((position) => (position % 10 === 0 ? '|' : position % 5 === 0 ? '+' : '.'));
  return `1${tens.join('').slice(1)}\n${ticks.join('')}`;
}

interface RulerProps {
  record: string;
  /** Such as 25-29, counted from 1. */
  positions?: string | null;
  /** An input to line up under the record. */
  children?: ReactNode;
}

/** An 80-column record under its column numbers. Bad positions are boxed, and have carets under them. */
export function Ruler({ record, positions, children }: RulerProps): ReactNode {
  const [from = 0, to = from] = positions?.match(/\d+/g)?.map(Number) ?? [];
  const text = record.padEnd(Math.max(RECORD_LENGTH, to));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls sideways must be reachable by keyboard
    <div className="ruler" tabIndex={0}>
      <pre className="scale" aria-hidden>
        {scaleOf(text.length)}
      </pre>
      {from ? (
        <>
          <pre>
            {sliceWhole(text, 0, from - 1)}
            <mark>{sliceWhole(text, from - 1, to)}</mark>
            {sliceWhole(text, to)}
          </pre>
          <pre className="carets" aria-hidden>
            {' '.repeat(from - 1) + '^'.repeat(to - from + 1)}
          </pre>
        </>
      ) : (
        <pre>{text}</pre>
      )}
      {children}
    </div>
  );
}
