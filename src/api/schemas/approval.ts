import * as z from 'zod';
import { APPROVAL_ACTIONS, APPROVAL_STATUSES } from '../../../db/schema/index.ts';
import { type Caller, nextStep } from '../../service/approvals/deciding.ts';
import type { Approval } from '../../service/approvals/gate.ts';
import { money, runOrNone, withRun } from './common.ts';

export const approval = z
  .object({
    id: z.int(),
    action: z.enum(APPROVAL_ACTIONS),
    subject: z.string(),
    runId: runOrNone,
    inventoryId: z.int().nullable(),
    ric: z.string(),
    nsn: z.string().nullable(),
    condition: z.string().nullable(),
    summary: z.string(),
    value: money,
    grounds: z.array(z.string()).describe('Why it needs approval'),
    status: z.enum(APPROVAL_STATUSES),
    next: z.enum(['decide', 'carry-out']).nullable().describe('What the caller can do about it now'),
    askedBy: z.string().nullable(),
    askedAt: z.date(),
    decidedBy: z.string().nullable(),
    decidedAt: z.date().nullable(),
    note: z.string().nullable(),
    usedBy: z.string().nullable(),
    endedAt: z.date().nullable(),
  })
  .meta({ id: 'Approval' });

export const showApproval = (caller: Caller, found: Approval): z.infer<typeof approval> => ({
  ...withRun(found),
  next: nextStep(caller, found),
});
