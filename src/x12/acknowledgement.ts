import { Refusal } from '../records/refusal.ts';
import { Envelope, type Flaw, type Group, type Interchange, type TransactionSet } from './envelope.ts';
import { type Element, type InterchangeHeading, InterchangeWriter } from './writing.ts';

/** AK502, and AK905. */
const SET_REASONS: Record<Flaw['kind'], number> = {
  'no-trailer': 2,
  'numbers-differ': 3,
  'count-wrong': 4,
  'bad-segment': 5,
  'number-repeated': 23,
};
const GROUP_REASONS: Partial<Record<Flaw['kind'], number>> = { 'no-trailer': 3, 'numbers-differ': 4, 'count-wrong': 5 };
const [UNSUPPORTED, SEGMENT_ERRORS] = [1, 5];

/** What became of a file. */
export interface Fate {
  isLoaded: boolean;
  isRead(set: TransactionSet): boolean;
  /** The segments at which records were rejected, in rising order. */
  rejected: readonly number[];
}

type Stamp = Pick<InterchangeHeading, 'number' | 'at'>;

/** A part of the answer. Writing it may need a control number, which takes a wait that the envelope cannot make. */
type AnswerPart = { opens: [Group, Interchange] } | { segments: Element[][]; closes: boolean };

class Answers {
  readonly steps: AnswerPart[] = [];
  private open: Group | null = null;
  private accepted = 0;
  private withErrors = false;
  private nextReject = 0;

  constructor(private readonly fate: Fate) {}

  set(set: TransactionSet): void {
    this.openFor(set.group, set.interchange);
    const verdict = this.verdictOn(set);
    if (verdict[0] !== 'R') this.accepted++;
    if (verdict[0] === 'E') this.withErrors = true;
    const named = ['AK2', set.segments.text(0, 1).slice(0, 3), set.segments.text(0, 2).slice(0, 9)];
    this.steps.push({ segments: [named, ['AK5', ...verdict]], closes: false });
  }

  groupClosed(group: Group, interchange: Interchange): void {
    this.openFor(group, interchange);
    const { accepted, withErrors } = this;
    const isRejected = !this.fate.isLoaded || (accepted === 0 && group.sets > 0);
    const verdict = isRejected ? 'R' : accepted < group.sets ? 'P' : withErrors ? 'E' : 'A';
    const announced = group.announced <= 999_999 ? group.announced : group.sets;
    const reasons = group.flaws.flatMap(({ kind }) => GROUP_REASONS[kind] ?? []);
    this.steps.push({ segments: [['AK9', verdict, announced, group.sets, accepted, ...reasons]], closes: true });
    this.open = null;
  }

  /** For a file that could not be read to its end. */
  abandon(): void {
    const { open } = this;
    if (open) this.steps.push({ segments: [['AK9', 'R', open.sets, open.sets, 0]], closes: true });
  }

  private openFor(group: Group, interchange: Interchange): void {
    if (this.open === group) return;
    [this.open, this.accepted, this.withErrors] = [group, 0, false];
    this.steps.push({ opens: [group, interchange] });
  }

  private verdictOn(set: TransactionSet): Element[] {
    const { isLoaded, isRead, rejected } = this.fate;
    if (set.flaw) return ['R', SET_REASONS[set.flaw.kind]];
    if (!isRead(set)) return ['R', UNSUPPORTED];
    if (!isLoaded) return ['R'];
    while ((rejected[this.nextReject] ?? Number.POSITIVE_INFINITY) < set.line) this.nextReject++;
    return (rejected[this.nextReject] ?? Number.POSITIVE_INFINITY) <= set.line + set.end
      ? ['E', SEGMENT_ERRORS]
      : ['A'];
  }
}

/**
 * A 997 for each group of a file. Groups that follow each other and go back to the same sender share an interchange.
 * `issue` gives the control number of the first interchange, the second and so on.
 */
export async function* acknowledge(
  file: AsyncIterable<Buffer>,
  fate: Fate,
  issue: (index: number) => Promise<Stamp>,
): AsyncGenerator<string> {
  const answers = new Answers(fate);
  const envelope = new Envelope(answers);
  let writer: InterchangeWriter | undefined;
  let [address, issued] = ['', 0];

  async function open({ elements, number }: Group, { sender, receiver, isProduction }: Interchange): Promise<string> {
    const [, code = '', from = '', to = ''] = elements;
    const heading: Omit<InterchangeHeading, keyof Stamp> = {
      sender: receiver,
      receiver: sender,
      isProduction,
      group: ['FA', to, from],
    };
    let text = '';
    if (!writer || JSON.stringify(heading) !== address) {
      text = writer?.close() ?? '';
      address = JSON.stringify(heading);
      writer = new InterchangeWriter({ ...heading, ...(await issue(issued++)) });
    }
    return text + writer.openSet('997') + writer.add(['AK1', code.slice(0, 2), number.slice(0, 9)]);
  }

  async function written(): Promise<string> {
    let text = '';
    for (const step of answers.steps.splice(0)) {
      if ('opens' in step) text += await open(...step.opens);
      else if (writer) text += writer.add(...step.segments) + (step.closes ? writer.closeSet() : '');
    }
    return text;
  }

  try {
    for await (const chunk of file) {
      envelope.push(chunk);
      yield await written();
    }
    envelope.end();
  } catch (error) {
    // The batch failed for this same reason, and what came before it is still answered.
    if (fate.isLoaded || !(error instanceof Refusal)) throw error;
    answers.abandon();
  }
  yield (await written()) + (writer?.close() ?? '');
}
