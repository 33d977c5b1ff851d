import { isDeepStrictEqual } from 'node:util';
import type { Activity } from '../records/model.ts';
import type { Warning } from '../records/result.ts';
import type { Policy } from './policy.ts';

// Two ways to change a run's rules without being an admin. Each gives a warning, and needs approval once controls are on.

/** These need no `acknowledge`, since clients of earlier releases post such runs without one. */
export const isSideDoor = ({ code }: Warning): boolean => code === 'own-policy' || code === 'activity-changed';

const isGroup = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function differences(was: unknown, now: unknown, name: string): string[] {
  if (isGroup(was) && isGroup(now))
    return Object.keys(now).flatMap((key) => differences(was[key], now[key], name ? `${name}.${key}` : key));
  if (isDeepStrictEqual(was, now)) return [];
  return [Array.isArray(now) ? `${name} is another list` : `${name} is ${now}, not ${was}`];
}

export function ownPolicy(inForce: Policy, own: Policy): Warning[] {
  const changes = differences(inForce, own, '');
  if (changes.length === 0) return [];
  return [{ code: 'own-policy', message: `The run has a policy of its own: ${changes.join('; ')}.` }];
}

function describe({ accountable, operator, dds }: Activity): string[] {
  return [accountable ? 'accountable' : 'not accountable', `run by ${operator}`, dds ? 'on DDS' : 'not on DDS'];
}

/** A change to any of what decides how an activity is reconciled. */
export function activityChanged(was: Activity, now: Activity): Warning[] {
  const [before, after] = [describe(was), describe(now)];
  const changes = after.flatMap((text, at) => (text === before[at] ? [] : `was ${before[at]}, and is now ${text}`));
  if (changes.length === 0) return [];
  return [
    { code: 'activity-changed', message: `${now.ric} ${changes.join('. It ')}. That changes how it is reconciled.` },
  ];
}
