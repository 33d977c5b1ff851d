import { and, desc, eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { audit } from '../../../db/schema/index.ts';
import { isSideDoor } from '../../qlr/side-doors.ts';
import { tallyToJson } from '../../qlr/tally.ts';
import { plural } from '../../records/collections.ts';
import { identityOf } from '../admin/audit.ts';
import type { Act } from '../approvals/gate.ts';
import type { CompleteRun } from './runs.ts';

// Posting and voiding a run, as a second person is asked to approve them.

function actOn({ id, ric, tally }: CompleteRun): Pick<Act, 'subject' | 'runId' | 'ric' | 'value'> {
  const { gains, losses } = tally.adjustments.applied;
  return { subject: `runs/${id}`, runId: id, ric, value: gains.cents + losses.cents };
}

const describe = ({ id, ric, cutoff, tally }: CompleteRun): string =>
  `run ${id} of ${ric} for the cutoff of ${cutoff}, which adjusts ${plural(tally.outcomes.adjusted ?? 0, 'line')}`;

export async function postingOf(db: Db, run: CompleteRun, acknowledge: boolean): Promise<Act> {
  const worked = await db
    .select({ id: audit.id, person: audit.person, keyId: audit.keyId })
    .from(audit)
    .where(and(eq(audit.subject, `runs/${run.id}`), isAmong(audit.action, ['run.created', 'run.retried'])))
    .orderBy(desc(audit.id));
  const [latest, first] = [worked[0], worked.at(-1)];
  return {
    ...actOn(run),
    action: 'post',
    summary: `Post ${describe(run)}`,
    grounds: run.warnings.filter(isSideDoor).map(({ message }) => message),
    // The entry's id tells one working of a run from the next, even where both come out alike.
    results: [latest?.id, run.fingerprint, tallyToJson(run.tally), run.warnings],
    request: { acknowledge },
    preparers: latest && first ? [identityOf(first), identityOf(latest)] : [],
  };
}

export function voidingOf(run: CompleteRun, reason: string, date: string | undefined): Act {
  return {
    ...actOn(run),
    action: 'void',
    summary: `Void ${describe(run)}${date ? `, as of ${date}` : ''}. Reason: “${reason}”`,
    results: [run.id, date],
    request: { reason, date },
  };
}
