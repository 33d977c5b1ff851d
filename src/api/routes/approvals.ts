import * as z from 'zod';
import { APPROVAL_STATUSES } from '../../../db/schema/index.ts';
import { sum } from '../../records/collections.ts';
import { toIso } from '../../records/dates.ts';
import { Refusal } from '../../records/refusal.ts';
import { today } from '../../runs/today.ts';
import { carryOut } from '../../service/approvals/carry-out.ts';
import { readControls, setControls } from '../../service/approvals/controls.ts';
import { type Caller, countWaitingFor, decideApproval, listApprovals } from '../../service/approvals/deciding.ts';
import type { Approval } from '../../service/approvals/gate.ts';
import { totalCases } from '../../service/research/cases.ts';
import { countOpenQuestions } from '../../service/research/questions.ts';
import { type App, about, actorOf, type Context, callerOf, WHO } from '../route.ts';
import { approval, showApproval } from '../schemas/approval.ts';
import {
  amount,
  flag,
  identifier,
  idParams,
  money,
  note,
  nsnSchema,
  page,
  paging,
  readPageById,
  reference,
  ricSchema,
  words,
} from '../schemas/common.ts';

const controls = z
  .object({
    approvalValue: money
      .nullable()
      .describe('Above this, a change needs a second person. Controls are on while it is set'),
    autoResolveValue: money
      .nullable()
      .describe('Below this, findings that need no confirmation are resolved on posting'),
  })
  .meta({ id: 'Controls' });

const STEPS = {
  approve: 'Approve a change. Whoever asked for it then carries it out',
  decline: 'Decline a change, or take back an approval or a request',
  'carry-out': 'Make a change that another person has approved',
};
type Step = keyof typeof STEPS;

function controlRoutes(app: App, { db }: Context): void {
  const response = { 200: controls };
  app.get('/v1/controls', { schema: { ...about('Approval', WHO.admins, 'The controls in force'), response } }, () =>
    readControls(db),
  );

  app.put(
    '/v1/controls',
    {
      schema: {
        ...about('Approval', WHO.admins, 'Set the controls named; null turns one off'),
        body: z.strictObject({
          approvalValue: amount.nullable().optional(),
          autoResolveValue: amount.nullable().optional(),
        }),
        response,
      },
    },
    (request) => setControls(db, actorOf(request), request.body),
  );
}

export function approvalRoutes(app: App, context: Context): void {
  const { db, dispatch } = context;
  controlRoutes(app, context);

  const take = (step: Step, caller: Caller, id: number, note: string | undefined): Promise<Approval> =>
    step === 'carry-out'
      ? carryOut(db, caller, id).finally(dispatch)
      : decideApproval(db, caller, id, { status: step === 'approve' ? 'approved' : 'declined', note });

  app.get(
    '/v1/approvals',
    {
      schema: {
        ...about('Approval', WHO.readers, 'Requests for approval, latest first'),
        querystring: z.strictObject({
          ...paging,
          mine: flag
            .optional()
            .describe("Only what waits for the caller, and the caller's requests that were lately declined"),
          status: z.enum(APPROVAL_STATUSES).optional(),
          subject: words(100).optional().describe('Such as runs/12'),
          runId: identifier.optional(),
          ric: ricSchema.optional(),
          nsn: nsnSchema.optional(),
        }),
        response: { 200: page(approval) },
      },
    },
    async (request) => {
      const { query } = request;
      const caller = callerOf(request);
      const filter = { ...query, inboxOf: query.mine ? caller : undefined };
      const found = await readPageById(query, (limit, before) => listApprovals(db, filter, limit, before));
      return { ...found, items: found.items.map((each) => showApproval(caller, each)) };
    },
  );

  for (const step of Object.keys(STEPS) as Step[]) {
    app.post(
      `/v1/approvals/:id/${step}`,
      {
        schema: {
          ...about('Approval', WHO.caseWorkers, STEPS[step]),
          params: idParams,
          body: z.strictObject({ note: words(2000).optional() }),
          response: { 200: approval },
        },
      },
      async (request) =>
        showApproval(callerOf(request), await take(step, callerOf(request), request.params.id, request.body.note)),
    );
  }

  app.post(
    '/v1/approvals/bulk',
    {
      schema: {
        ...about('Approval', WHO.caseWorkers, 'Approve, decline or carry out several, each on its own'),
        body: z.strictObject({
          ids: z.array(reference).min(1).max(1000),
          step: z.enum(Object.keys(STEPS) as Step[]),
          note: words(2000).optional(),
        }),
        response: { 200: z.object({ items: z.array(z.object({ id: z.int(), problem: note.nullable() })) }) },
      },
    },
    async (request) => {
      const { ids, step } = request.body;
      const items = [];
      for (const id of new Set(ids)) {
        const outcome = await take(step, callerOf(request), id, request.body.note).catch((error: unknown) =>
          error instanceof Refusal ? error : Promise.reject(error),
        );
        items.push({ id, problem: outcome instanceof Refusal ? outcome : null });
      }
      return { items };
    },
  );

  app.get(
    '/v1/inbox',
    {
      schema: {
        ...about('Approval', WHO.anyone, 'How much waits for the caller'),
        response: {
          200: z
            .object({
              approvals: z.int().describe('To decide or carry out; listed by /v1/approvals?mine=true'),
              cases: z.int().describe('Assigned to the caller and still to do; listed by /v1/cases?mine=true'),
              overdue: z.int().describe('Of those cases'),
              questions: z.int().describe("A depot's open ones; listed by /v1/questions"),
            })
            .meta({ id: 'Inbox' }),
        },
      },
    },
    async (request) => {
      const { ric } = request.principal;
      if (ric) return { approvals: 0, cases: 0, overdue: 0, questions: await countOpenQuestions(db, ric) };
      const caller = callerOf(request);
      const own = await totalCases(db, { status: 'active', assignee: caller.name }, toIso(today()));
      const [cases, overdue] = [sum(own, (each) => each.cases), sum(own, (each) => each.overdue)];
      return { approvals: await countWaitingFor(db, caller), cases, overdue, questions: 0 };
    },
  );
}
