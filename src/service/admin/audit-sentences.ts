import { RESTORE_ACTION } from '../../../db/restores.ts';
import { plural, signed } from '../../records/collections.ts';

type Detail = Record<string, unknown>;
/** `it` is the subject in words, such as "run 12". */
type Predicate = (it: string, detail: Detail) => string;

// Entries of earlier releases lack some details, so each clause is left out when its detail is.
const clause = (value: unknown, write: (text: string) => string): string =>
  value === undefined || value === null || String(value) === '' ? '' : write([value].flat().join(', '));
const because = (reason: unknown): string => clause(reason, (text) => `: “${text}”`);
const ofCutoff = ({ ric, cutoff }: Detail): string => clause(ric, (name) => ` of ${name} for the cutoff of ${cutoff}`);
const onLine = ({ nsn, condition, runId }: Detail): string =>
  clause(nsn, (stock) => ` on ${stock}${clause(condition, (code) => ` in condition ${code}`)} of run ${runId}`);
const approved = ({ approvedBy }: Detail): string => clause(approvedBy, (name) => `, approved by ${name}`);
const keptFor = (days: unknown): string => `, under a retention of ${plural(Number(days), 'day')}`;
const settings = (changes: unknown): string =>
  Object.entries(changes ?? {})
    .map(([name, value]) => `${name} to ${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(', ');

function caseChange(it: string, detail: Detail): string {
  const { status, assignee, cause, due, errorClass, reason, note } = detail;
  const changes = [
    clause(status, (to) =>
      to === 'closed' ? `closed ${it}${approved(detail)}${because(reason)}` : `marked ${it} ${to}`,
    ),
    assignee === undefined ? '' : `assigned ${it} to ${assignee ?? 'nobody'}`,
    cause === undefined ? '' : `gave ${it} the cause ${cause ?? 'not known'}`,
    errorClass === undefined ? '' : `classified ${it} as ${errorClass ?? 'nothing'}`,
    clause(due, (day) => `made ${it} due on ${day}`),
    clause(note, (text) => `noted on ${it}${because(text)}`),
  ].filter(Boolean);
  return (
    changes.map((change, at) => (at > 0 ? change.replace(it, 'it') : change)).join(', and ') || `saved ${it} unchanged`
  );
}

const PREDICATES = {
  'activity.saved': (it, detail) => `saved ${it}${clause(settings(detail), (text) => `, setting ${text}`)}`,
  'approval.asked': (it, { summary }) => `asked for ${it}: ${summary}`,
  'approval.given': (it, { summary, note }) => `gave ${it}${clause(note, (text) => `, noting “${text}”`)}: ${summary}`,
  'approval.declined': (it, { summary, note }) =>
    `declined ${it}${clause(note, (text) => `, noting “${text}”`)}: ${summary}`,
  'batch.received': (it, { kind, name }) =>
    `sent ${it} of the kind ${kind}${clause(name, (file) => `, named ${file}`)}`,
  'batch.removed': (it, { sort, days }) =>
    `removed the ${sort === 'originals' ? 'original file' : 'file and the records'} of ${it}${keptFor(days)}`,
  'batch.restored': (it) => `sent the removed file of ${it} again`,
  'batch.retried': (it) => `had ${it} loaded again`,
  'batch.withdrawn': (it) => `withdrew ${it}`,
  'case.opened': (it, detail) => `opened ${it}${onLine(detail)}`,
  'case.changed': caseChange,
  'case.attached': (it, { name }) => `attached ${name} to ${it}`,
  'controls.changed': (_, detail) => `set the controls ${settings(detail)}`,
  'correction.made': (it, detail) =>
    `made ${it}${onLine(detail)}, taking ${signed(Number(detail.quantity))} out as ${detail.cause}${approved(detail)}`,
  'correction.undone': (it, detail) => `undid correction ${detail.undoes}${onLine(detail)} by ${it}${approved(detail)}`,
  [RESTORE_ACTION]: (_, { backupTakenAt }) =>
    `was restored from ${clause(backupTakenAt, (time) => `the backup of ${time}`) || 'a backup'}. What was done after the backup is forgotten, and keys that were revoked after it work again`,
  'follow-up.cancelled': (it, { reason }) => `cancelled ${it}${because(reason)}`,
  'inventory.requested': (it, { nsn, ric, cutoff, recountOf, reason }) =>
    `requested ${it} of ${nsn} at ${ric} for the cutoff of ${cutoff}${clause(recountOf, (id) => `, as a recount of ${id}`)}${because(reason)}`,
  'inventory.extended': (it, { until, reason }) => `extended ${it} through ${until}${because(reason)}`,
  'inventory.cancelled': (it, { reason }) => `cancelled ${it}${because(reason)}`,
  'inventory.released': (it, { condition, quantity, reason }) =>
    `released a count of ${quantity} in condition ${condition} for ${it}${because(reason)}`,
  'inventory.posted': (it, detail) =>
    `posted ${it} at ${detail.ric}${approved(detail)}${clause(detail.acknowledged, (codes) => `, with the warnings ${codes}`)}`,
  'inventory.scheduled': (it, { ric, quarter, items }) =>
    `made ${it} of ${ric} for ${quarter}, with ${plural(Number(items), 'item')}`,
  'inventory.review-failed': (it, { message }) =>
    `could not bring the inventories of ${it} up to date${because(message)}`,
  'key.configured': (it) => `made ${it} from the configured admin key`,
  'key.created': (it, { role, name, person }) => `made ${it} for ${person ?? name}, with the role ${role}`,
  'key.revoked': (it, { name }) => `revoked ${it} (${name})`,
  'lines.released': (it, { lines, reason }) =>
    `released ${Array.isArray(lines) ? plural(lines.length, 'held line') : 'every held line'} of ${it}${because(reason)}`,
  'mapping.saved': (it) => `saved ${it}`,
  'mapping.deleted': (it) => `deleted ${it}`,
  'pairing.made': (it, detail) => `paired records by hand${onLine(detail)} as ${it}${because(detail.note)}`,
  'pairing.withdrawn': (it, detail) => `withdrew ${it}${onLine(detail)}`,
  'person.signed-in': (_, { roles }) => `signed in${clause(roles, (names) => ` as ${names}`)}`,
  'person.signed-out': (_, { person }) => (person ? `ended the sessions of ${person}` : 'signed out'),
  'policy.changed': (_, { changes, from }) =>
    `${from === 'defaults' ? 'replaced' : 'changed'} the policy${clause(settings(changes), (text) => `, setting ${text}`)}`,
  'question.asked': (it, { ric, caseId, watchItemId, text }) =>
    `asked ${ric} ${it} about ${caseId ? `case ${caseId}` : `watch item ${watchItemId}`}${because(text)}`,
  'question.answered': (it, { answer, text }) =>
    `answered ${it}${answer === 'other' ? '' : ` with ${answer}`}${because(text)}`,
  'question.withdrawn': (it) => `withdrew ${it}`,
  'record.sent-again': (it, { nsn, reason }) => `sent ${it} for ${nsn} again${because(reason)}`,
  'record.called-off': (it, { nsn, reason }) => `called off ${it} for ${nsn}${because(reason)}`,
  'reject.re-entered': (it, { batchId }) => `re-entered ${it}${clause(batchId, (id) => ` as batch ${id}`)}`,
  'reject.dismissed': (it, { count, reason }) =>
    `dismissed ${it.startsWith('batch') ? `${plural(Number(count), 'reject')} of ${it}` : it}${because(reason)}`,
  'release.withdrawn': (it) => `held the released lines of ${it} again`,
  'retention.changed': (_, detail) => `changed retention, setting ${settings(detail)}`,
  'run.removed': (it, detail) => `removed ${it}${ofCutoff(detail)}${keptFor(detail.days)}`,
  'run.created': (it, detail) => `started ${it}${ofCutoff(detail)}${detail.policy ? ', with a policy of its own' : ''}`,
  'run.retried': (it) => `had ${it} worked out again`,
  'run.discarded': (it, detail) => `discarded ${it}${ofCutoff(detail)}`,
  'run.posted': (it, detail) =>
    `posted ${it}${ofCutoff(detail)}${approved(detail)}${clause(detail.acknowledged, (codes) => `, with the warnings ${codes}`)}`,
  'run.voided': (it, detail) => `voided ${it}${ofCutoff(detail)}${approved(detail)}${because(detail.reason)}`,
  'run.rule-applied': (it, { lines }) =>
    `resolved ${plural(Number(lines), 'line')} of ${it} by the rule for small findings`,
  'run.rule-failed': (it, { message }) => `could not finish the rule for small findings on ${it}${because(message)}`,
  'watch.started': (it, { ric, asOf }) => `started ${it} of ${ric} as of ${asOf}`,
  'watch.item-changed': (it, { status, note }) =>
    `${status === undefined ? 'noted on' : status === 'open' ? 'reopened' : 'set aside'} ${it}${because(note)}`,
  'watch.item-sent': (it, detail) =>
    `sent ${it} to the owner, ${detail.dic} ${detail.documentNumber} on ${detail.nsn}${approved(detail)}${clause(detail.acknowledged, (codes) => `, with the warnings ${codes}`)}`,
  'webhook.created': (it, { host, events }) => `made ${it}, which tells ${host} of ${clause(events, String)}`,
  'webhook.changed': (it, detail) => `saved ${it}${clause(settings(detail), (text) => `, setting ${text}`)}`,
  'webhook.deleted': (it, { host }) => `deleted ${it}, which went to ${host}`,
} satisfies Record<string, Predicate>;

export type AuditAction = keyof typeof PREDICATES;
export const AUDIT_ACTIONS = Object.keys(PREDICATES) as AuditAction[];

const NOUNS: Record<string, string> = {
  activities: 'activity',
  batches: 'batch',
  inventories: 'inventory',
  'inventory-schedules': 'inventory schedule',
  outstanding: 'outstanding record',
  watches: 'watch',
  'watch-items': 'watch item',
};

/** `runs/12` as "run 12". */
function inWords(subject: string): string {
  const [kind = '', ...name] = subject.split('/');
  return `${NOUNS[kind] ?? kind.replace(/s$/, '')} ${name.join('/')}`.trim();
}

export function sentenceOf(entry: { actor: string; action: string; subject: string; detail: Detail }): string {
  const { actor, action, subject, detail } = entry;
  const predicate: Predicate = PREDICATES[action as AuditAction] ?? ((it) => `did ${action} to ${it}`);
  const sentence = `${actor} ${predicate(inWords(subject), detail)}`;
  return /[.?!]”?$/.test(sentence) ? sentence : `${sentence}.`;
}
