import type { Db } from '../../../db/client.ts';
import { type Attachment, listAttachments } from './attachments.ts';
import { type Case, type CaseNote, getCase, readNotes } from './cases.ts';
import { listQuestions, type Question } from './questions.ts';

/** A case with all that has been added to it, each list from the earliest on. */
export interface CaseFile extends Case {
  notes: CaseNote[];
  attachments: Attachment[];
  questions: Question[];
}

export async function readCaseFile(db: Db, id: number): Promise<CaseFile> {
  const [found, notes, attachments, asked] = await Promise.all([
    getCase(db, id),
    readNotes(db, id),
    listAttachments(db, id),
    listQuestions(db, { caseId: id }, 1000),
  ]);
  return { ...found, notes, attachments, questions: asked.reverse() };
}
