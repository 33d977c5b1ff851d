import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import type { Policy } from '../../qlr/policy.ts';
import { LastBucket } from '../../runs/source.ts';
import { type KnownActivity, readActivities, readPolicy } from '../admin/settings.ts';
import { extentOf } from '../runs/inputs.ts';
import { lastPostedRun, type PostedRun } from '../runs/last-posted.ts';
import { type CompleteRun, getCompleteRun } from '../runs/runs.ts';
import { CurrentBooks } from './current-books.ts';

/** Reads once what research does not itself change. It lasts for one request, or for one holding of the activity's lock. */
export class Desk<Tx extends Db = Db> {
  private readonly known = new Map<string, unknown>();

  constructor(readonly db: Tx) {}

  run(id: number): Promise<CompleteRun> {
    return this.once(`run ${id}`, () => getCompleteRun(this.db, id));
  }

  /** The chunks that a run read. */
  pinned({ id, pins, terms }: CompleteRun): LastBucket {
    return this.once(`pinned ${id}`, () => new LastBucket(new DatabaseSource(this.db, pins, extentOf(terms))));
  }

  current({ id, terms }: CompleteRun): Promise<CurrentBooks> {
    return this.once(`current ${id}`, () => CurrentBooks.open(this.db, terms));
  }

  lastPosted(ric: string): Promise<PostedRun | undefined> {
    return this.once(`last ${ric}`, () => lastPostedRun(this.db, ric));
  }

  activities(): Promise<Map<string, KnownActivity>> {
    return this.once('activities', () => readActivities(this.db));
  }

  policy(): Promise<Policy> {
    return this.once('policy', () => readPolicy(this.db));
  }

  private once<T>(name: string, read: () => T): T {
    if (!this.known.has(name)) this.known.set(name, read());
    return this.known.get(name) as T;
  }
}
