import { type Day, dayOf } from '../records/dates.ts';

/** In UTC, so that no result depends on a machine's time zone. */
export function today(): Day {
  return dayOf(new Date());
}
