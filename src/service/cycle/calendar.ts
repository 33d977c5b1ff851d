import { and, desc, eq, gte } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import { runs } from '../../../db/schema/index.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import { Schedule, type Scope } from '../../qlr/calendar.ts';
import { compareText } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import type { Stream } from '../../records/streams.ts';
import { currentBalances } from '../../runs/balance-batches.ts';
import { type KnownActivity, readActivities, readPolicy } from '../admin/settings.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import type { Run } from '../runs/runs.ts';
import type { ArrivalCounter } from './arrivals.ts';

export const CYCLE_STATES = [
  'upcoming',
  'in-window',
  'waiting',
  'late',
  'ready-to-run',
  'running',
  'preview',
  'posted',
  'skipped',
] as const;
export const INPUT_NAMES = ['owner-balances', 'dzh', 'owner-history', 'depot-history'] as const;
type InputName = (typeof INPUT_NAMES)[number];

export interface Cycle {
  ric: string;
  name: string;
  cutoff: string;
  windowStart: string;
  /** 207301d: the last day for the depot's DZH. */
  due: string;
  scope: Scope;
  /** False for a cutoff that only a batch or a run names. */
  scheduled: boolean;
  state: (typeof CYCLE_STATES)[number];
  /** Records, by input. */
  arrived: Record<InputName, number>;
  announced: number | null;
  missing: InputName[];
  /** The depot's DZH are not all in, and the due date has passed. */
  late: boolean;
  run: Pick<Run, 'id' | 'status'> | null;
}

export interface CalendarFilter {
  ric?: string | undefined;
  from: Day;
  to: Day;
  asOf: Day;
}

type KnownRun = Pick<Run, 'id' | 'cutoff' | 'status' | 'afterSeq'>;

interface ActivityCalendar {
  activity: KnownActivity;
  schedule: Schedule;
  dueDays: number;
  table: TransactionTable;
  lastPostedCutoff: Day | undefined;
  parts: LoadedPart[];
  /** Latest first. */
  runs: KnownRun[];
}

function stateOf(cycle: Omit<Cycle, 'state'>, asOf: string, overtaken: boolean): Cycle['state'] {
  const { run, missing, late, cutoff, windowStart } = cycle;
  if (run?.status === 'posted') return 'posted';
  if (overtaken) return 'skipped';
  if (run && run.status !== 'failed') return run.status === 'ready' ? 'preview' : 'running';
  if (missing.length === 0) return 'ready-to-run';
  if (asOf <= cutoff) return asOf < windowStart ? 'upcoming' : 'in-window';
  return late ? 'late' : 'waiting';
}

export async function cycleOf(
  db: Db,
  counter: ArrivalCounter,
  calendar: ActivityCalendar,
  cutoff: Day,
  asOf: Day,
): Promise<Cycle> {
  const { activity, schedule, parts } = calendar;
  const iso = toIso(cutoff);
  const own = calendar.runs.filter((run) => run.cutoff === iso && run.status !== 'voided');
  const run = own.find(({ status }) => status === 'posted') ?? own[0];
  const overtaken = (calendar.lastPostedCutoff ?? 0) > cutoff;
  const settled = overtaken || run?.status === 'posted';

  const since = schedule.before(cutoff) + 1;
  const of = (stream: Stream): LoadedPart[] =>
    parts.filter(
      (p) => p.stream === stream && (p.cutoff ? p.cutoff === cutoff : p.lastDay >= since && p.firstDay <= cutoff),
    );
  const total = (some: LoadedPart[]): number => some.reduce((all, part) => all + part.count, 0);
  const dzh = of('dzh').length > 0 && !settled ? await counter.count(db, parts, activity.ric, cutoff) : undefined;
  const arrived = {
    'owner-balances': total(currentBalances(of('owner-balances'))),
    dzh: dzh?.received ?? total(of('dzh')),
    'owner-history': total(of('owner-history')),
    'depot-history': total(of('depot-history')),
  };
  const isMissing = (name: InputName): boolean => {
    if (name === 'dzh') return arrived.dzh === 0 || Boolean(dzh?.shortfalls.length);
    if (name === 'owner-balances') return arrived[name] === 0;
    // A history sent before the cutoff cannot be the whole period's.
    return activity.accountable && !parts.some((p) => p.stream === name && p.asOf >= cutoff && p.lastDay >= since);
  };
  // A DDS depot reports only what moved. If by the due date the owner's books show no movement either, nothing did.
  const idle =
    schedule.scope(cutoff) === 'active' &&
    asOf > cutoff + calendar.dueDays &&
    arrived['owner-balances'] > 0 &&
    of('dzh').length + of('depot-history').length === 0 &&
    !of('owner-history').some(({ dics }) => dics.some((dic) => calendar.table.compares(dic)));
  const missing = settled || idle ? [] : INPUT_NAMES.filter(isMissing);
  const cycle = {
    ...{ ric: activity.ric, name: activity.name, cutoff: iso, windowStart: toIso(schedule.windowStart(cutoff)) },
    due: toIso(cutoff + calendar.dueDays),
    scope: schedule.scope(cutoff),
    scheduled: schedule.between(cutoff, cutoff).length > 0,
    ...{ arrived, announced: dzh?.announced ?? null, missing },
    late: missing.includes('dzh') && asOf > cutoff + calendar.dueDays,
    run: run ? { id: run.id, status: run.status } : null,
  };
  return { ...cycle, state: stateOf(cycle, toIso(asOf), overtaken) };
}

/** A period is never longer than a year. */
const LONGEST_CYCLE = 366;

export async function readActivityCalendar(db: Db, activity: KnownActivity, from: Day): Promise<ActivityCalendar> {
  const policy = await readPolicy(db);
  const { id, cutoff, status, afterSeq } = runs;
  const since = Math.max(0, from - LONGEST_CYCLE);
  const known = await db
    .select({ id, cutoff, status, afterSeq })
    .from(runs)
    .where(and(eq(runs.ric, activity.ric), gte(cutoff, toIso(since))))
    .orderBy(desc(id));
  const parts = await loadedParts(db, { ric: activity.ric, streams: INPUT_NAMES, from: since });
  const posted = await lastPostedRun(db, activity.ric);
  const lastPostedCutoff = posted && toDay(posted.cutoff);
  const anchor = lastPostedCutoff ?? parts.findLast((part) => part.stream === 'dzh')?.cutoff;
  return {
    activity,
    schedule: new Schedule(activity, policy, anchor),
    dueDays: policy.calendar.dueDays,
    table: new TransactionTable(policy.transactions),
    lastPostedCutoff,
    parts,
    runs: known,
  };
}

/** Each activity's cutoffs in a range of days: those of its schedule, and any other month's that has DZH or a run. */
export async function readCalendar(
  db: Db,
  counter: ArrivalCounter,
  { ric, from, to, asOf }: CalendarFilter,
): Promise<Cycle[]> {
  const cycles: Cycle[] = [];
  for (const activity of (await readActivities(db)).values()) {
    if (ric && activity.ric !== ric) continue;
    const calendar = await readActivityCalendar(db, activity, from);
    const named = [
      ...calendar.parts.filter((part) => part.stream === 'dzh').map((part) => part.cutoff),
      ...calendar.runs.map((run) => toDay(run.cutoff)),
    ];
    // A cutoff on another day stands for its month's.
    const taken = new Set(named.map((day) => calendar.schedule.cutoffInMonth(day)));
    const cutoffs = new Set([...named, ...calendar.schedule.between(from, to).filter((day) => !taken.has(day))]);
    for (const cutoff of cutoffs)
      if (cutoff >= from && cutoff <= to) cycles.push(await cycleOf(db, counter, calendar, cutoff, asOf));
  }
  return cycles.sort((a, b) => compareText(a.cutoff + a.ric, b.cutoff + b.ric));
}
