import type { ReactNode } from 'react';
import { monthName } from '../../lib/format.ts';

const MONTHS = Array.from({ length: 12 }, (_, index) => index + 1);

export function Months({ label, name, chosen }: { label: string; name: string; chosen: readonly number[] }): ReactNode {
  return (
    <fieldset className="months">
      <legend>{label}</legend>
      {MONTHS.map((month) => (
        <label key={month}>
          <input type="checkbox" name={name} value={month} defaultChecked={chosen.includes(month)} />
          {monthName(month)}
        </label>
      ))}
    </fieldset>
  );
}
