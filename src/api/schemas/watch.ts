import * as z from 'zod';
import { WATCH_STATUSES } from '../../../db/schema/index.ts';
import type { Watch } from '../../service/watch/watches.ts';
import type { WatchOutcome } from '../../watch/outcome.ts';
import { WATCH_CAUSES } from '../../watch/sightings.ts';
import { WATCH_ITEM_STATUSES } from '../../watch/statuses.ts';
import { day, money, note } from './common.ts';
import { showsAllOf } from './complete.ts';
import { question, writtenNote } from './research.ts';
import { posting, side } from './results.ts';

const interfaceDelay = z
  .object({
    side: side.describe('Who posts it'),
    dic: z.string(),
    records: z.int().describe('In the period'),
    usualDays: z
      .int()
      .nullable()
      .describe(
        'The median of the days until the other side posts it too. Null if this side is never first, or receipts have no posting dates',
      ),
    longDays: z.int().nullable().describe('19 in 20 take no longer'),
    due: z.int().describe("The last week's transactions that have had time to arrive"),
    overdue: z.int().describe('Those of them that have not'),
    stalledSince: day.nullable().describe('From this day on, most have not arrived'),
  })
  .meta({ id: 'InterfaceDelay' });

export const watch = z
  .object({
    id: z.int(),
    ric: z.string(),
    asOf: day,
    status: z.enum(WATCH_STATUSES),
    from: day.nullable().describe('This and `through` are the days whose transactions are old enough to be listed'),
    through: day.nullable(),
    historyThrough: z.object({ owner: day.nullable(), depot: day.nullable() }),
    items: z.int().describe('How many it lists'),
    opened: z.int().describe('Those that it was the first to find'),
    mended: z.int().describe('The earlier items whose twins have arrived'),
    warnings: z.array(note),
    interfaces: z.array(interfaceDelay).describe('The stalled first, then the busiest'),
    error: note.nullable(),
    createdBy: z.string(),
    createdAt: z.date(),
  })
  .meta({ id: 'Watch' });
showsAllOf<WatchOutcome>()(watch);

const NOT_YET = {
  from: null,
  through: null,
  historyThrough: { owner: null, depot: null },
  opened: 0,
  mended: 0,
  warnings: [],
  interfaces: [],
};

export const showWatch = ({ outcome, ...found }: Watch): z.infer<typeof watch> => ({
  ...found,
  ...(outcome ?? NOT_YET),
});

export const watchItem = z
  .object({
    id: z.int().describe('The same from one watch to the next'),
    ric: z.string(),
    nsn: z.string(),
    condition: z.string(),
    name: z.string(),
    ...posting.shape,
    side: side.describe('The side that has it'),
    ageDays: z.int().describe('On the day watched, or on the day that it closed'),
    value: money.describe('At acquisition cost'),
    cause: z.enum(WATCH_CAUSES),
    summary: z.string(),
    nextStep: z.string(),
    caution: note.nullable().describe('Why it may not be what it seems'),
    status: z.enum(WATCH_ITEM_STATUSES).describe('As it is now'),
    sendable: z.boolean().describe("Whether qlr can write the owner's record for it"),
    waiting: z.boolean().describe('A question to the depot is open'),
    answered: z.boolean().describe('The depot has answered a question'),
    foundOn: day,
    closedOn: day.nullable(),
    runId: z.int().nullable().describe('The run whose posting closed it'),
    caseId: z.int().nullable().describe('The case that took its notes'),
  })
  .meta({ id: 'WatchItem' });

export const watchItemDetail = watchItem
  .extend({ notes: z.array(writtenNote), questions: z.array(question) })
  .meta({ id: 'WatchItemDetail' });

export const watchedActivity = z
  .object({
    ric: z.string(),
    open: z.int(),
    setAside: z.int(),
    value: money.describe('Of both'),
    oldest: day.nullable(),
    lines: z.int().describe('The lines that the next run would adjust for them'),
    gains: money,
    losses: money,
    watch,
  })
  .meta({ id: 'WatchedActivity' });
