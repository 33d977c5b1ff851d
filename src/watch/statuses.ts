export const WATCH_ITEM_STATUSES = ['open', 'set-aside', 'sent', 'mended', 'reached-cutoff'] as const;
export type WatchItemStatus = (typeof WATCH_ITEM_STATUSES)[number];

/** Those that the next run would still adjust for. */
export const UNMENDED = ['open', 'set-aside'] as const satisfies WatchItemStatus[];
export const isUnmended = ({ status }: { status: WatchItemStatus }): boolean =>
  (UNMENDED as readonly string[]).includes(status);
