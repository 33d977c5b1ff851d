// A restore in a process of its own, for tests that interrupt it.
import { restoreCommand } from '../../src/cli/commands/backup.ts';

const [file, data] = process.argv.slice(2) as [string, string];
await restoreCommand(file, { data }).catch((error) => console.log(JSON.stringify({ code: error.code })));
