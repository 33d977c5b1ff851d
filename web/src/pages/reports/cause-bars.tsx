import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.ts';
import { money } from '../../lib/format.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code } from '../../ui/codes.tsx';
import { Bars } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';

export function CauseBars({ causes }: { causes: { cause: Schemas['Cause']; value: string }[] }): ReactNode {
  const bars = causes
    .map(({ cause, value }) => ({
      key: cause,
      label: <Code of={CAUSES[cause]} />,
      size: Number(value),
      figure: money(value),
    }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size);
  return bars.length > 0 ? (
    <Bars bars={bars} />
  ) : (
    <Empty title="No causes to show">They are sought for accountable activities' gains and losses.</Empty>
  );
}
