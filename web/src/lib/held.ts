import type { Schemas } from '../api/client.ts';
import { DOES_NOT_ROLL_FORWARD } from './doubts.ts';
import { type Meaning, OUTCOMES } from './vocabulary.ts';

type Line = Pick<Schemas['Line'], 'outcome' | 'reason'>;

export const isHeld = ({ reason }: Line): boolean => reason?.code === DOES_NOT_ROLL_FORWARD;

export function outcomeOf(line: Line): Meaning {
  const [label, explanation, tone] = OUTCOMES[line.outcome];
  return isHeld(line) ? ['Held', line.reason?.message, 'bad'] : [label, line.reason?.message ?? explanation, tone];
}
