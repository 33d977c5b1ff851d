import type { ReactNode } from 'react';
import { useMe } from '../../api/session.ts';
import { inventoryPath } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Input } from '../../ui/fields.tsx';
import { DateFilter } from '../../ui/filters.tsx';

// Whether an inventory has lapsed depends on the day. To replay a past cycle, that day is in the address. Links keep it,
// and forms start from it.

export const useAsOf = (): string | undefined => useUrl().text('asOf');

export function useDay(): string {
  const { today } = useMe();
  return useAsOf() ?? today;
}

export function AsOfFilter(): ReactNode {
  return <DateFilter name="asOf" label="As of (default: today)" />;
}

/** The day that a step is dated. */
export function DayInput({ label, hint }: { label: string; hint?: string }): ReactNode {
  return <Input {...{ label, hint }} name="date" type="date" required defaultValue={useDay()} />;
}

/** An inventory's address, as of the day on screen unless another is given. */
export function useInventoryPath(): (id: number, day?: string) => string {
  const { today } = useMe();
  const shown = useAsOf();
  return (id, day = shown) => address(inventoryPath(id), { asOf: day === today ? undefined : day });
}
