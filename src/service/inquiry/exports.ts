import { CONTROLS } from '../../records/result.ts';
import { accuracyOf, type Ratio } from '../../reports/accuracy.ts';
import type { Heading } from '../../reports/listings.ts';
import { LINE, type ListField, listOf, yesOrNo } from '../../reports/lists.ts';
import { left, type Report, type ReportCell, right } from '../../reports/table.ts';
import type { AuditEntry } from '../admin/audit.ts';
import type { Case } from '../research/cases.ts';
import type { StoredCorrection } from '../research/research-line.ts';
import type { WatchItem } from '../watch/items.ts';
import type { MeasuredRun } from './accuracy.ts';

// The API's lists as tables.

const timeOf = (at: Date | null): string | null => at && `${at.toISOString().slice(0, 19)}Z`;

type RatedRun = MeasuredRun & ReturnType<typeof accuracyOf>;

/** With both parts of the ratio, since percentages cannot be rolled up. */
function ratioFields(name: string, of: (run: RatedRun) => Ratio<number | string> | null): ListField<RatedRun>[] {
  const amount = (value?: number | string): ReportCell =>
    typeof value === 'string' ? { money: value } : (value ?? null);
  return [
    [right(`${name} %`, 10), (run) => ({ percent: of(run)?.percent ?? null })],
    [right(`${name} accurate`, 0), (run) => amount(of(run)?.numerator)],
    [right(`${name} total`, 0), (run) => amount(of(run)?.denominator)],
  ];
}

const ratedRunList = listOf<RatedRun>('ACCURACY', 'Accuracy of Posted Runs', [
  [right('Run', 7), ({ runId }) => runId],
  [left('RIC', 3), ({ ric }) => ric],
  [left('Activity', 0), ({ name }) => name],
  [left('Cutoff', 10), ({ cutoff }) => cutoff],
  [right('Goal %', 7), ({ goalPercent }) => ({ percent: goalPercent })],
  ...ratioFields('Location', ({ location }) => location),
  ...ratioFields('Line', ({ line }) => line),
  ...ratioFields('Unit', ({ unit }) => unit),
  ...ratioFields('Value', ({ value }) => value),
  [right('Gains', 18), ({ adjustments }) => ({ money: adjustments.gains })],
  [right('Losses', 18), ({ adjustments }) => ({ money: adjustments.losses })],
  [right('Gross', 0), ({ adjustments }) => ({ money: adjustments.gross })],
  [right('Net', 0), ({ adjustments }) => ({ money: adjustments.net })],
]);

export const accuracyList = (heading: Heading, runs: readonly MeasuredRun[]): Report =>
  ratedRunList(
    heading,
    runs.map((run) => ({ ...run, ...accuracyOf([run]) })),
  );

export const caseList = listOf<Case>('CASES', 'Cases', [
  [right('Case', 8), ({ id }) => id],
  [right('Run', 0), ({ runId }) => runId],
  ...LINE,
  [left('Name', 0), ({ name }) => name],
  [left('Cutoff', 10), ({ cutoff }) => cutoff],
  [left('Status', 11), ({ status }) => status],
  [left('Assignee', 0), ({ assignee }) => assignee],
  [left('Cause', 22), ({ cause }) => cause],
  [left('Due', 10), ({ due }) => due],
  [left('Control', 0), ({ control }) => CONTROLS[control] ?? 'none'],
  [left('Mandatory', 0), ({ mandatory }) => yesOrNo(mandatory)],
  [left('Held', 0), ({ held }) => yesOrNo(held)],
  [right('Adjustment', 0), ({ adjustment }) => adjustment],
  [right('Value', 0), ({ value }) => ({ money: value })],
  [right('Remaining', 12), ({ remaining }) => remaining],
  [right('Remaining value', 18), ({ remainingValue }) => ({ money: remainingValue })],
  [left('Opened', 0), ({ openedAt }) => timeOf(openedAt)],
  [left('Closed', 0), ({ closedAt }) => timeOf(closedAt)],
  [left('Closed by', 0), ({ closedBy }) => closedBy],
  [left('Error class', 0), ({ errorClass }) => errorClass],
  [left('Reason', 0), ({ reason }) => reason],
  [right('Inventory', 0), ({ inventoryId }) => inventoryId],
]);

export const correctionList = listOf<StoredCorrection>('CORRECTIONS', 'Corrections', [
  [right('Correction', 10), ({ id }) => id],
  [right('Run', 7), ({ runId }) => runId],
  ...LINE,
  [left('Date', 10), ({ date }) => date],
  [left('Cause', 22), ({ cause }) => cause],
  [right('Quantity', 12), ({ quantity }) => quantity],
  [right('Undoes', 8), ({ undoes }) => undoes],
  [right('Gains reversed', 0), ({ gainsReversed }) => ({ money: gainsReversed })],
  [right('Losses reversed', 0), ({ lossesReversed }) => ({ money: lossesReversed })],
  [right('Further gains', 0), ({ furtherGains }) => ({ money: furtherGains })],
  [right('Further losses', 0), ({ furtherLosses }) => ({ money: furtherLosses })],
  [left('Records', 0), ({ records }) => records.map(({ dic }) => dic).join(' ')],
  [left('By', 30), ({ createdBy }) => createdBy],
  [left('Made', 0), ({ createdAt }) => timeOf(createdAt)],
  [left('Note', 0), ({ note }) => note],
]);

export const auditList = listOf<AuditEntry>('AUDIT', 'Audit Trail', [
  [right('Entry', 0), ({ id }) => id],
  [left('At', 20), ({ at }) => timeOf(at)],
  [left('Actor', 0), ({ actor }) => actor],
  [left('Person', 0), ({ person }) => person],
  [right('Key', 0), ({ keyId }) => keyId],
  [left('Action', 0), ({ action }) => action],
  [left('Subject', 0), ({ subject }) => subject],
  [left('What happened', 110), ({ sentence }) => sentence],
  [left('Request', 0), ({ requestId }) => requestId],
  [left('Detail', 0), ({ detail }) => JSON.stringify(detail)],
]);

export const watchItemList = listOf<WatchItem>('WATCH', 'Watch Items', [
  [right('Item', 8), ({ id }) => id],
  ...LINE,
  [left('Name', 0), ({ name }) => name],
  [left('Side', 5), ({ side }) => side],
  [left('DIC', 3), ({ dic }) => dic],
  [left('Document', 14), ({ documentNumber }) => documentNumber],
  [right('Effect', 9), ({ effect }) => effect],
  [left('Date', 10), ({ date }) => date],
  [right('Age', 4), ({ ageDays }) => ageDays],
  [right('Value', 15), ({ value }) => ({ money: value })],
  [left('Cause', 16), ({ cause }) => cause],
  [left('Status', 0), ({ status }) => status],
  [left('Next step', 0), ({ nextStep }) => nextStep],
  [left('Caution', 0), ({ caution }) => caution?.message ?? null],
]);
