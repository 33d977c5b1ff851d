import type { ReactNode } from 'react';
import { useMe } from '../../api/session.ts';
import { useUrl } from '../../lib/url.ts';
import { Filter } from '../../ui/filters.tsx';

const QUARTERS_OFFERED = 24;

/** The quarter that lies so many after a day's own, such as 2026-Q2. */
export function quarterAfter(day: string, quarters: number): string {
  const number = Number(day.slice(0, 4)) * 4 + Math.floor((Number(day.slice(5, 7)) - 1) / 3) + quarters;
  return `${Math.floor(number / 4)}-Q${(number % 4) + 1}`;
}

/** With `ahead`, it offers the next quarter too. */
export function QuarterFilter({ ahead }: { ahead?: boolean }): ReactNode {
  const { today } = useMe();
  const [current, ...earlier] = Array.from({ length: QUARTERS_OFFERED }, (_, back) => quarterAfter(today, -back));
  const offered = [ahead ? quarterAfter(today, 1) : [], earlier, useUrl().text('quarter') ?? []].flat();
  return (
    <Filter
      name="quarter"
      label="Quarter"
      blank={current}
      choices={Object.fromEntries(offered.map((name) => [name, name]))}
    />
  );
}
