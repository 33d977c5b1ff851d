// A process that owns a data folder, for tests that kill it or run it as another user. It prints a line of JSON.
import postgres from 'postgres';
import { startEmbeddedPostgres } from '../../db/embedded.ts';

try {
  const [, , dataDir, way] = process.argv;
  const server = await startEmbeddedPostgres(dataDir as string, { durable: false, throughPgCtl: way === 'pg_ctl' });
  // As the service does, it still uses the database between Ctrl-C and stopping it.
  const sql = postgres(server.url, { max: 1 });
  const [before] = await sql`select pg_backend_pid() as pid`;
  process.once('SIGINT', async () => {
    const [after] = await sql`select pg_backend_pid() as pid`;
    await sql.end();
    await server.stop();
    process.exitCode = before?.pid === after?.pid ? 0 : 1;
  });
  console.log(JSON.stringify({ url: server.url, build: server.build }));
} catch (error) {
  console.log(JSON.stringify({ code: (error as { code?: string }).code, message: (error as Error).message }));
}
