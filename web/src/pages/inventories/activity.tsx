import type { ComponentProps, ReactNode } from 'react';
import { countsByItself } from '../../../../src/inventory/model.ts';
import { useActivities } from '../../api/session.ts';
import { useUrl } from '../../lib/url.ts';
import { Select } from '../../ui/fields.tsx';
import { useActivityChoices } from '../../ui/filters.tsx';

/** The activities that count and adjust by themselves. Undefined until they are known. */
export function useSelfCounting(): string[] | undefined {
  return useActivities().data?.items.flatMap((activity) => (countsByItself(activity) ? activity.ric : []));
}

/** It starts at the activity that the page is filtered to. */
export function ActivitySelect({
  without = [],
  ...select
}: { without?: string[] } & ComponentProps<'select'>): ReactNode {
  const choices = Object.entries(useActivityChoices()).filter(([ric]) => !without.includes(ric));
  return (
    <Select
      key={choices.length}
      label="Activity"
      name="ric"
      choices={Object.fromEntries(choices)}
      blank="Choose…"
      required
      defaultValue={useUrl().text('ric') ?? ''}
      {...select}
    />
  );
}
