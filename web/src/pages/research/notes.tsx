import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.ts';
import { moment } from '../../lib/format.ts';
import { Exchange } from './questions.tsx';

/** A case's or a watch item's notes and questions, from the earliest on. */
export function Notes({
  of: { notes, questions },
}: {
  of: Pick<Schemas['CaseDetail'], 'notes' | 'questions'>;
}): ReactNode {
  const entries = [
    ...notes.map(({ id, author, text, createdAt }) => ({
      at: createdAt,
      entry: (
        <li key={`note ${id}`}>
          <small>
            {author} · {moment(createdAt)}
          </small>
          <p>{text}</p>
        </li>
      ),
    })),
    ...questions.map((question) => ({
      at: question.askedAt,
      entry: (
        <li key={`question ${question.id}`}>
          <Exchange question={question} />
        </li>
      ),
    })),
  ].sort((a, b) => a.at.localeCompare(b.at));
  return entries.length > 0 && <ol className="notes">{entries.map(({ entry }) => entry)}</ol>;
}
