// Which batches make up an activity's owner balances at a cutoff. A batch replaces those before it, unless it is appended.

interface Placed {
  /** Its place in the order of batches. A re-entered reject has that of the batch that it came from. */
  place: number;
  append: boolean;
}

/** The place from which batches count. `sent` are those with balances of one activity at one cutoff. */
export function balancesSince(sent: readonly Placed[]): number {
  return sent.reduce((since, { place, append }) => (append ? since : Math.max(since, place)), 0);
}

export function currentBalances<T extends Placed>(sent: readonly T[]): T[] {
  const since = balancesSince(sent);
  return sent.filter(({ place }) => place >= since);
}
