import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { money } from '../../lib/format.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code } from '../../ui/codes.tsx';
import { Bars } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';

export const WHY_CAUSES_ARE_MORE =
  'At acquisition cost. They add up to more than the gross, since causes that offset on one line each count in full, and differences that are never posted, such as those in condition L, count too.';

interface Props {
  causes: { cause: Schemas['Cause']; value: string }[];
  /** The page that lists a cause's lines. */
  linesOf(cause: Schemas['Cause']): string | false;
}

export function CauseBars({ causes, linesOf }: Props): ReactNode {
  const figure = (to: string | false, value: string): ReactNode =>
    to ? <Link to={to}>{money(value)}</Link> : money(value);
  const bars = causes
    .map(({ cause, value }) => ({
      key: cause,
      label: <Code of={CAUSES[cause]} />,
      size: Number(value),
      figure: figure(linesOf(cause), value),
    }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size);
  return bars.length > 0 ? (
    <>
      <Bars bars={bars} />
      <small>{WHY_CAUSES_ARE_MORE}</small>
    </>
  ) : (
    <Empty title="No causes to show">They are sought for accountable activities' gains and losses.</Empty>
  );
}
