import { signed } from '../../records/collections.ts';
import { dollars, toCents } from '../../records/money.ts';
import type { Posting, SideRollForward } from '../../records/result.ts';
import { SIDES } from '../../records/sides.ts';
import { endOf } from '../../records/text.ts';
import type { AuditEntry } from '../admin/audit.ts';
import type { Approval } from '../approvals/gate.ts';
import type { CompleteRun } from '../runs/runs.ts';
import type { Attachment } from './attachments.ts';
import type { CaseFile } from './case-file.ts';
import type { WholeLine } from './drill-down.ts';
import type { Sources } from './sources.ts';

export interface Dossier {
  run: CompleteRun;
  line: WholeLine;
  file: CaseFile | undefined;
  sources: Sources;
  approvals: Approval[];
  trail: AuditEntry[];
}

/** A user's name for a file, made safe to unpack on any system. The id keeps equal names apart. */
export const fileNameOf = ({ id, name }: Attachment): string =>
  `attachments/${id}-${endOf(name.replace(/[^\p{L}\p{M}\p{N}._ -]/gu, '_').replace(/[. ]+$/, '_'), 60)}`;

const moment = (at: Date): string => `${at.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
const money = (value: string): string => dollars(toCents(value));

/** A line break in a user's text is indented, so that it cannot pass for a heading or an entry of its own. */
function section(heading: string, entries: readonly (string | false | null | undefined)[]): string {
  const indent = (text: string): string => `  ${text.replace(/\r\n|[\n\r\v\f\u0085\u2028\u2029]/g, '\n      | ')}`;
  const lines = entries.flatMap((entry) => (entry ? indent(entry) : []));
  return `${heading}\n${lines.join('\n') || '  None.'}\n`;
}

function rolled(
  side: string,
  { since, opening, history, notShown, redated, closing, ...rest }: SideRollForward,
): string {
  const moved = history + notShown + redated;
  return `The ${side} had ${opening} on ${since}, posted ${signed(moved)}, and closed at ${closing}: ${rest.break ? `a break of ${signed(rest.break)}` : 'no break'}.`;
}

function findingsOf({ line, sources }: Dossier): string[] {
  const whereIs = ({ image, date }: Posting): string => {
    const places = sources.items.filter((item) => item.image === image && item.date === date);
    return places.map(({ batchId, line: at }) => `batch ${batchId}, line ${at}`).join('; ') || 'in no file';
  };
  return line.findings.flatMap(
    ({ cause, quantity, summary, correctionId, evidence, pairingId, namedBy, since }, at) => [
      `${at + 1}. ${cause}, ${signed(quantity)}. ${summary}`,
      ...evidence.map(
        (record) =>
          `   ${record.role}: the ${record.side}'s ${record.dic} ${record.documentNumber} of ${record.date} (${whereIs(record)})`,
      ),
      ...(since ? [`   Found by run ${since.runId}, for the cutoff of ${since.cutoff}.`] : []),
      ...(pairingId || namedBy
        ? [`   A researcher ${pairingId ? 'paired these records' : 'named this transaction'} by hand.`]
        : []),
      ...(correctionId ? [`   Resolved by correction ${correctionId}.`] : []),
    ],
  );
}

function caseOf(file: CaseFile): (string | null)[] {
  return [
    `Case ${file.id} is ${file.status}. It was due on ${file.due}, and is assigned to ${file.assignee ?? 'nobody'}.`,
    file.closedAt && `Finished ${moment(file.closedAt)}${file.closedBy ? `, by ${file.closedBy}` : ''}.`,
    file.errorClass && `Error class: ${file.errorClass}`,
    file.reason && `Reason: ${file.reason}`,
    ...file.notes.map(({ author, createdAt, text }) => `Note by ${author}, ${moment(createdAt)}: ${text}`),
    ...file.questions.flatMap(({ askedBy, askedAt, text, status, answer, answerText, answeredBy }) => [
      `${askedBy} asked the depot, ${moment(askedAt)}: ${text}`,
      answer ? `   ${answeredBy} answered ${answer}. ${answerText ?? ''}` : `   The question is ${status}.`,
    ]),
    ...file.attachments.map((each) => `Attached by ${each.createdBy}, ${moment(each.createdAt)}: ${fileNameOf(each)}`),
  ];
}

/** The first page of a line's evidence, for someone who has never used qlr. */
export function summarise(dossier: Dossier): string {
  const { run, line, file, sources, approvals, trail } = dossier;
  const price = run.terms.activity.accountable ? 'acquisition cost' : 'standard price';
  return [
    section(`EVIDENCE FOR ${line.nsn} IN CONDITION ${line.condition}`, [
      `${line.item?.name || 'An item with no name in the catalog'}, counted in ${line.unitOfIssue}.`,
      `Owner ${run.terms.owner}, depot ${run.ric} (${line.run.name}), cutoff ${run.cutoff}.`,
      `Run ${run.id} was started by ${run.createdBy}. ${run.postedAt ? `It was posted ${moment(run.postedAt)}, by ${run.postedBy}.` : 'It is NOT POSTED.'}`,
      run.voiding && `It was VOIDED by ${run.voiding.by}: ${run.voiding.reason}`,
      `The outcome is ${line.outcome}: ${signed(line.adjustment)}, or ${money(line.value)} at ${price}.`,
      line.remaining !== line.adjustment &&
        `Corrections have left ${signed(line.remaining)}, or ${money(line.remainingValue)}.`,
    ]),
    section('ARITHMETIC', [
      ...line.arithmetic.steps,
      ...SIDES.map((side) => line.rollForward?.[side] && rolled(side, line.rollForward[side])),
      line.rollForward?.released && 'A monitor released the line, which would have been held.',
    ]),
    section(
      'RECORDS THAT THE RUN MADE',
      line.records
        .filter((record) => (record.condition ?? line.condition) === line.condition)
        .map(({ image }) => image.trimEnd()),
    ),
    section('FINDINGS, WITH ALL THE HISTORY NOW HELD', findingsOf(dossier)),
    section(
      'CORRECTIONS',
      line.corrections.flatMap(({ id, date, createdBy, undoes, cause, quantity, note, records }) => [
        `${id}, dated ${date}, by ${createdBy}: ${undoes ? `undoes correction ${undoes}` : `${cause}, ${signed(quantity)}`}. ${note ?? ''}`,
        ...records.map(({ image }) => `   ${image.trimEnd()}`),
      ]),
    ),
    section(
      'APPROVALS',
      approvals.map(
        ({ id, status, summary, askedBy, decidedBy }) =>
          `${id} is ${status}; asked by ${askedBy ?? 'nobody'}, decided by ${decidedBy ?? 'nobody'}. ${summary}`,
      ),
    ),
    section('CASE', file ? caseOf(file) : []),
    section(
      "THE RUN'S WARNINGS",
      run.warnings.map(({ message }) => message),
    ),
    section(
      'FILES',
      sources.batches.flatMap(({ id, kind, name, createdBy, createdAt, sha256, readByRun, unreadable }) => [
        `Batch ${id} (${kind}${name ? `, ${name}` : ''}), sent by ${createdBy}, ${moment(createdAt)}${readByRun ? '' : ', after the run'}.`,
        `   SHA-256 ${sha256}`,
        unreadable && `   Its records could not be listed. ${unreadable}`,
      ]),
    ),
    section(
      'AUDIT TRAIL',
      trail.map(({ at, sentence }) => `${moment(at)}  ${sentence}`),
    ),
    section('THE OTHER FILES HERE', [
      'source-records.csv gives each record with its batch and its line in that file.',
      'The JSON files hold all of the above in full, and the policy that the run used.',
      '`sha256sum -c SHA256SUMS` shows damage to any of them. It is no signature: keep its own digest elsewhere.',
    ]),
  ].join('\n');
}
