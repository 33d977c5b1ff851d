/** What `--help` shows under each command. */
export const EXAMPLES: Record<string, [command: string, what: string][]> = {
  reconcile: [
    ['qlr reconcile examples/accountable-depot', 'reconcile a folder, and print its reports'],
    ['qlr reconcile june --previous may --out reports', "prove June's books against May's, and write every report"],
  ],
  serve: [
    ['qlr serve', 'start the service, with its data in .qlr'],
    ['qlr serve --port 9000 --database-url postgres://qlr@db/qlr', 'use your own PostgreSQL'],
  ],
  worker: [['qlr worker --database-url postgres://qlr@db/qlr', 'add a worker to a running service']],
  submit: [
    ['qlr submit examples/accountable-depot --key KEY', 'send a folder, and make a preview'],
    ['qlr submit june --key KEY --post', 'post it too, if it has no warnings'],
  ],
  demo: [['qlr demo', 'try the workbench on a made-up year']],
  verify: [['qlr verify 12', 'check that run 12 still follows from its inputs']],
  inspect: [
    ['qlr inspect depot.txt', 'see how a file would be read'],
    ['qlr inspect stock.xlsx --kind owner-balances --limit 20', 'say what it is, and see more of it'],
  ],
  backup: [['qlr backup books.qlrbackup', 'back up .qlr, even while it is served']],
  restore: [['qlr restore books.qlrbackup --data restored', 'restore into a new folder']],
  'record-restore': [['qlr record-restore --taken-at 2026-06-01T02:00:00Z', 'after pg_restore, and before qlr serve']],
};

export function examplesText(examples: readonly [command: string, what: string][]): string {
  return `\nExamples:\n${examples.map(([command, what]) => `  # ${what}\n  ${command}`).join('\n')}`;
}
