import * as z from 'zod';
import { ROLES, type Role } from '../../../db/schema/index.ts';
import { toIso } from '../../records/dates.ts';
import { LONGEST_NAME } from '../../records/text.ts';
import { today } from '../../runs/today.ts';
import { listAudit } from '../../service/admin/audit.ts';
import { AUDIT_ACTIONS } from '../../service/admin/audit-sentences.ts';
import { createKey, listKeys, revokeKey } from '../../service/admin/keys.ts';
import { listPeople } from '../../service/admin/people.ts';
import { closeSessionsOf } from '../../service/admin/sessions.ts';
import { readOwner } from '../../service/admin/settings.ts';
import { readControls } from '../../service/approvals/controls.ts';
import { auditList } from '../../service/inquiry/exports.ts';
import { type App, about, actorOf, type Context, pageOrTable, WHO } from '../route.ts';
import {
  day,
  formats,
  idParams,
  isoDate,
  money,
  page,
  paging,
  readPageById,
  ricSchema,
  slicePage,
  words,
} from '../schemas/common.ts';

const role = z.enum(ROLES).meta({ id: 'Role' });
const holder = z.object({
  id: z.int(),
  name: z.string(),
  role,
  ric: z.string().nullable(),
  person: z.string().nullable(),
});
const key = holder
  .extend({ createdAt: z.date(), expiresAt: z.date().nullable(), revokedAt: z.date().nullable() })
  .meta({ id: 'Key' });

const me = holder
  .extend({
    id: z.int().describe("The key's; 0 for a person who has signed in"),
    roles: z.array(role).describe('A person who has signed in may have several'),
    owner: z.string(),
    today: day,
    approvalValue: money.nullable().describe('Null while controls are off, and for a depot'),
  })
  .meta({ id: 'Me' });

const auditEntry = z
  .object({
    id: z.int(),
    at: z.date(),
    actor: z.string().describe("The person, or else the key's name"),
    person: z.string().nullable(),
    keyId: z.int().nullable(),
    requestId: z.string().nullable(),
    action: z.string(),
    subject: z.string(),
    detail: z.record(z.string(), z.unknown()),
    sentence: z.string(),
  })
  .meta({ id: 'AuditEntry' });

const AUDIT_GROUPS = [...new Set(AUDIT_ACTIONS.map((action) => action.split('.')[0] as string))];

function keyRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/keys',
    {
      schema: {
        ...about('People', WHO.admins, 'List keys'),
        querystring: z.strictObject(paging),
        response: { 200: page(key) },
      },
    },
    ({ query }) => readPageById(query, (limit, after) => listKeys(db, limit, after)),
  );

  app.post(
    '/v1/keys',
    {
      schema: {
        ...about('People', WHO.admins, 'Make a key. It is shown this once'),
        body: z.strictObject({
          name: words(LONGEST_NAME).optional(),
          role,
          ric: ricSchema.optional().describe("A depot's"),
          person: words(LONGEST_NAME)
            .optional()
            .describe("Whose it is. One person's keys and sessions count as one for approval"),
          expiresAt: z
            .union([isoDate, z.iso.datetime({ offset: true })])
            .optional()
            .describe('When it stops working. A date alone means the start of that day in UTC'),
        }),
        response: { 201: key.extend({ key: z.string() }) },
      },
    },
    async (request, reply) => {
      const { role: wanted, ric = null, person, name = person ?? ric ?? wanted, expiresAt } = request.body;
      const more = { ...(person && { person }), ...(expiresAt && { expiresAt: new Date(expiresAt) }) };
      const made = await createKey(db, actorOf(request), { name, role: wanted, ric, ...more });
      reply.code(201);
      return made;
    },
  );

  app.delete(
    '/v1/keys/:id',
    { schema: { ...about('People', WHO.admins, 'Revoke a key'), params: idParams, response: { 200: key } } },
    (request) => revokeKey(db, actorOf(request), request.params.id),
  );
}

/** The one role that is shown for a person who has several. */
const firstOf = (roles: readonly Role[]): Role => (roles.includes('admin') ? 'admin' : (roles[0] as Role));

export function peopleRoutes(app: App, context: Context): void {
  const { db } = context;
  keyRoutes(app, context);

  app.get(
    '/v1/me',
    { schema: { ...about('People', WHO.anyone, 'Whose key or session this is'), response: { 200: me } } },
    async ({ principal }) => ({
      ...principal,
      role: firstOf(principal.roles),
      owner: (await readOwner(db)).ric,
      today: toIso(today()),
      approvalValue: principal.ric ? null : (await readControls(db)).approvalValue,
    }),
  );

  app.get(
    '/v1/people',
    {
      schema: {
        ...about('People', WHO.readers, 'Those who have a live key, or have signed in lately'),
        querystring: z.strictObject(paging),
        response: {
          200: page(z.object({ id: z.int(), name: z.string(), roles: z.array(role) }).meta({ id: 'Person' })),
        },
      },
    },
    async ({ query }) => slicePage(query, await listPeople(db)),
  );

  app.delete(
    '/v1/people/:id/sessions',
    {
      schema: {
        ...about('People', WHO.admins, "End a person's sessions. Their keys are not touched"),
        params: idParams,
        response: { 200: z.object({ ended: z.int() }) },
      },
    },
    async (request) => ({ ended: await closeSessionsOf(db, actorOf(request), request.params.id) }),
  );

  app.get(
    '/v1/audit',
    {
      schema: {
        ...about('People', WHO.monitors, 'Who changed what, latest first'),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          subject: words(100).optional().describe('Such as runs/12'),
          person: words(LONGEST_NAME).optional().describe("A person, or a key's name"),
          action: z
            .enum([...AUDIT_ACTIONS, ...AUDIT_GROUPS])
            .optional()
            .describe('Such as run.posted, or run for all of that group'),
          from: isoDate.optional().describe('A day in UTC'),
          to: isoDate.optional(),
        }),
        response: { 200: page(auditEntry) },
      },
    },
    async ({ query }, reply) => {
      const filter = { ...query, subjects: query.subject ? [query.subject] : undefined };
      const read = (limit: number, before?: number): ReturnType<typeof listAudit> =>
        listAudit(db, filter, limit, before);
      return pageOrTable(db, query, reply, { read, show: (row) => row, table: auditList });
    },
  );
}
