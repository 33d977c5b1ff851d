import { DrizzleQueryError } from 'drizzle-orm';
import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { describeError, isUnavailable } from '../../db/client.ts';
import { settleUrl } from '../../db/connection/settle.ts';
import { migrate } from '../../db/migrate.ts';
import { checkDatabase } from '../../db/requirements.ts';
import { databaseDiskFull, isDiskFull } from '../records/disk-full.ts';
import { Refusal, refusal } from '../records/refusal.ts';

const DUPLICATE_TABLE = '42P07';

/** A log file on a full disk must not end the process. Its lines are dropped until there is room. */
function standardError(): DestinationStream {
  const open = (): DestinationStream =>
    destination({ dest: 2, sync: true }).on('error', (error) => {
      // A stream keeps all that it could not write, so another takes its place.
      if (isDiskFull(error)) stream = open();
      else if (error.code !== 'EPIPE') throw error;
    });
  let stream = open();
  return { write: (line) => stream.write(line) };
}

/** JSON lines on standard error. Errors are cut down to what `describeError` keeps, whoever logs them. */
export function createLogger(level: string, name: string): Logger {
  return pino(
    { level, name, timestamp: stdTimeFunctions.isoTime, serializers: { err: describeError } },
    standardError(),
  );
}

/** Settles at the first Ctrl-C or SIGTERM. Later ones are ignored, since npm passes the terminal's on a second time. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

/** Drizzle's errors hold the statement and its parameters, and what a command throws is printed. */
function forPeople(error: unknown): unknown {
  if (!(error instanceof DrizzleQueryError)) return error;
  if (isDiskFull(error)) return databaseDiskFull();
  const { message, code } = describeError(error);
  return refusal(
    isUnavailable(error) ? 'database-unavailable' : 'database-error',
    `The database failed: ${message || code}.`,
  );
}

/** Things to stop, in the reverse of the order in which they were started. */
export class Running {
  private readonly stops: (() => unknown)[] = [];

  add(stop: () => unknown): void {
    this.stops.unshift(stop);
  }

  /** Runs `work`, and then stops everything however it ended. */
  async during(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      throw forPeople(error);
    } finally {
      for (const stop of this.stops.splice(0))
        await Promise.resolve()
          .then(stop)
          .catch(() => {});
    }
  }
}

/** Finds the server, checks the database and migrates it. Every later connection takes the URL that this returns. */
export async function prepareDatabase(given: string, log?: Logger): Promise<string> {
  try {
    const url = await settleUrl(given);
    for (const warning of await checkDatabase(url)) log?.warn(warning);
    await migrate(url);
    return url;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (isDiskFull(error)) throw databaseDiskFull();
    const { message, code } = describeError(error);
    if (code === DUPLICATE_TABLE)
      throw refusal(
        'database-unsuitable',
        `A name that qlr needs is taken: ${message}. Give qlr a database of its own.`,
      );
    throw refusal('database-unavailable', `The database could not be opened: ${message || code}. Check DATABASE_URL.`);
  }
}

/** A dead queue connection can keep the event loop alive after all has been closed. */
export function exitSoon(): void {
  setTimeout(() => process.exit(), 1000).unref();
}
