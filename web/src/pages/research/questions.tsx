import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { date, fromToday, inventoryPath, linePath, moment, nsn, prose } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { ANSWERS, QUESTION_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Condition, Nsn } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Select, TextArea } from '../../ui/fields.tsx';
import { ActivityFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Pager } from '../../ui/table.tsx';

type Question = Schemas['Question'];
type Answer = keyof typeof ANSWERS;

function AnswerFields({ question: { record, text } }: { question: Question }): ReactNode {
  const [answer, setAnswer] = useState(record ? '' : 'other');
  return (
    <>
      <p className="written">{prose(text)}</p>
      {record ? (
        <Select
          label="Answer"
          name="answer"
          choices={ANSWERS}
          blank="Choose…"
          required
          value={answer}
          onChange={({ target }) => setAnswer(target.value)}
        />
      ) : (
        <input type="hidden" name="answer" value={answer} />
      )}
      <TextArea
        label={answer === 'other' ? 'Your answer' : 'Details (optional)'}
        name="text"
        required={answer === 'other'}
        maxLength={2000}
      />
    </>
  );
}

function Actions({ question }: { question: Question }): ReactNode {
  const may = useMay();
  const { ric } = useMe();
  const params = { path: { id: question.id } };
  return (
    <div className="row actions">
      {may('POST /v1/questions/{id}/answer') && (
        <ActionDialog
          title={`Answer about ${nsn(question.nsn)}`}
          about={`It goes to the researcher, and cannot be changed.${ric ? '' : ` It is recorded under your name, not ${question.ric}'s.`}`}
          trigger={<Button look={ric ? 'primary' : undefined}>{ric ? 'Answer' : 'Record the answer'}</Button>}
          verb="Send answer"
          done="Answer sent"
          act={(values) =>
            api.POST('/v1/questions/{id}/answer', {
              params,
              body: { answer: values.text('answer') as Answer, text: values.text('text') },
            })
          }
        >
          <AnswerFields question={question} />
        </ActionDialog>
      )}
      {may('DELETE /v1/questions/{id}') && (
        <ActionDialog
          title="Withdraw the question?"
          about={`${question.ric} need no longer answer it.`}
          trigger={<Button>Withdraw</Button>}
          verb="Withdraw"
          done="Question withdrawn"
          act={() => api.DELETE('/v1/questions/{id}', { params })}
        />
      )}
    </div>
  );
}

/** A question, and its answer or the way to give one. */
export function Exchange({ question }: { question: Question }): ReactNode {
  const { today } = useMe();
  const { ric, askedBy, askedAt, text, status, due, answer, answerText, answeredBy, answeredAt } = question;
  return (
    <>
      <small>
        {askedBy} asked {ric} · {moment(askedAt)}
        {status === 'open' && <span className={due < today ? 'late' : undefined}> · due {fromToday(due, today)}</span>}
        {status === 'withdrawn' && ' · withdrawn'}
      </small>
      <p>{prose(text)}</p>
      {answer && answeredAt && (
        <div className="answer">
          <small>
            {answeredBy} answered · {moment(answeredAt)}
          </small>
          <p>
            {answer !== 'other' && <strong>{ANSWERS[answer]}. </strong>}
            {answerText}
          </p>
        </div>
      )}
      {status === 'open' && <Actions question={question} />}
    </>
  );
}

function pathOf({ runId, inventoryId, watchItemId, ...line }: Question): string {
  if (inventoryId) return inventoryPath(inventoryId);
  return runId ? linePath(runId, line) : `/watch/items/${watchItemId}`;
}

export function Questions(): ReactNode {
  const url = useUrl();
  const { ric } = useMe();
  const { open: _byDefault, ...others } = QUESTION_STATUSES;
  const status = url.text('status') === 'all' ? undefined : (url.oneOf('status', others) ?? 'open');
  const query = useApi(
    'get',
    '/v1/questions',
    { params: { query: { status, ric: url.text('ric'), ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title={ric ? 'Questions' : 'Questions to depots'}
      about="Latest first. A case waits while its question is open."
    >
      <Filters>
        <Filter name="status" label="Status" blank="Open" choices={{ ...others, all: 'All' }} />
        {!ric && <ActivityFilter />}
      </Filters>
      <Loaded query={query}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title={status === 'open' ? 'No question is open' : 'No questions here'}>
              {!ric && 'A researcher asks one from a case or a watch item.'}
            </Empty>
          ) : (
            <>
              <ul className="notes questions" aria-label="Questions">
                {items.map((question) => (
                  <li key={question.id}>
                    <div className="row">
                      <span className="grow">
                        <strong>{question.name}</strong> <Nsn nsn={question.nsn} to={pathOf(question)} /> ·{' '}
                        <Condition code={question.condition} named /> ·{' '}
                        {question.cutoff ? `Cutoff ${date(question.cutoff)}` : 'Found by a watch'}
                      </span>
                      <Badge of={QUESTION_STATUSES[question.status]} />
                    </div>
                    <Exchange question={question} />
                  </li>
                ))}
              </ul>
              <Pager shown={items.length} next={next} />
            </>
          )
        }
      </Loaded>
    </Card>
  );
}
