import { isDiskFull } from '../src/records/disk-full.ts';
import { type Db, isUnavailable, raw } from './client.ts';
import { lacksRoom } from './embedded/room.ts';

const ANSWER_KEPT_MS = 1000;

/** SQL cannot ask for the free space, so this has the server spill 1 MiB to a temporary file. It changes nothing. */
async function tryWriting(db: Db): Promise<void> {
  await db.transaction(async (tx) => {
    const sql = raw(tx);
    await sql`select set_config('work_mem', '64kB', true), set_config('temp_tablespaces', '', true)`;
    await sql`with filler as materialized (select repeat(' ', 65536) from generate_series(1, 16)) select count(*) from filler`;
  });
}

/** The disk that the database is on. */
export class Disk {
  private latest: { answer: Promise<boolean>; at: number } | undefined;

  constructor(
    private readonly db: Db,
    /** The embedded PostgreSQL's. Only that one's disk can be looked at while the server is down. */
    private readonly dataDir?: string,
  ) {}

  /** Whether this error comes of the disk being full. A server that a full disk has stopped cannot say so itself. */
  explains(error: unknown): boolean {
    return isDiskFull(error) || (isUnavailable(error) && this.isSeenFull());
  }

  /** Never rejects. Anyone may ask for readiness, so the server is tried once a second at most. */
  async isFull(): Promise<boolean> {
    if (this.isSeenFull()) return true;
    if (!this.latest || performance.now() - this.latest.at > ANSWER_KEPT_MS)
      this.latest = { answer: tryWriting(this.db).then(() => false, isDiskFull), at: performance.now() };
    return this.latest.answer;
  }

  private isSeenFull(): boolean {
    return this.dataDir !== undefined && lacksRoom(this.dataDir);
  }
}
