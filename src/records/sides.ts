export const SIDES = ['owner', 'depot'] as const;
export type Side = (typeof SIDES)[number];

export const otherSide = (side: Side): Side => (side === 'owner' ? 'depot' : 'owner');
