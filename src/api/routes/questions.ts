import * as z from 'zod';
import { ANSWERS, QUESTION_STATUSES } from '../../../db/schema/index.ts';
import { answerQuestion, askDepot, listQuestions, withdrawQuestion } from '../../service/research/questions.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import {
  conditionSchema,
  identifier,
  idParams,
  isoDate,
  page,
  paging,
  readPageById,
  reference,
  ricSchema,
  words,
} from '../schemas/common.ts';
import { question } from '../schemas/research.ts';

export function questionRoutes(app: App, { db }: Context): void {
  const one = { params: idParams, response: { 200: question } };

  app.post(
    '/v1/cases/:id/questions',
    {
      schema: {
        ...about('Research', WHO.caseWorkers, "Ask the case's depot. The case waits on the answer"),
        params: idParams,
        body: z.strictObject({
          findingId: z
            .string()
            .max(40)
            .optional()
            .describe("A missing-at-depot finding. With neither this nor `text`, the case's first"),
          condition: conditionSchema
            .optional()
            .describe('This and `runId` name the line of the finding, where the case has several'),
          runId: reference.optional(),
          text: words(2000).optional().describe('Default: a question about the finding'),
          due: isoDate.optional().describe('Default: in a week'),
        }),
        response: { 200: question, 201: question },
      },
    },
    async (request, reply) => {
      const asked = await askDepot(db, actorOf(request), request.params.id, request.body);
      reply.code(asked.created ? 201 : 200);
      return asked.question;
    },
  );

  app.get(
    '/v1/questions',
    {
      schema: {
        ...about('Research', WHO.anyone, 'What depots have been asked, latest first. A depot sees only its own'),
        querystring: z.strictObject({
          ...paging,
          status: z.enum(QUESTION_STATUSES).optional(),
          ric: ricSchema.optional(),
          caseId: identifier.optional(),
        }),
        response: { 200: page(question) },
      },
    },
    ({ query, principal }) =>
      readPageById(query, (limit, before) =>
        listQuestions(db, { ...query, ric: principal.ric ?? query.ric }, limit, before),
      ),
  );

  app.post(
    '/v1/questions/:id/answer',
    {
      schema: {
        ...about(
          'Research',
          WHO.answerers,
          'Answer a question. A monitor may take down an answer that came another way',
        ),
        ...one,
        body: z.strictObject({ answer: z.enum(ANSWERS), text: words(2000).optional() }),
      },
    },
    (request) => answerQuestion(db, actorOf(request), request.params.id, request.principal.ric, request.body),
  );

  app.delete(
    '/v1/questions/:id',
    { schema: { ...about('Research', WHO.caseWorkers, 'Withdraw a question'), ...one } },
    (request) => withdrawQuestion(db, actorOf(request), request.params.id),
  );
}
