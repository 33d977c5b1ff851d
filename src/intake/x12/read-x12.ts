import { SET_INCOMPLETE } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import { Envelope, type EnvelopeHandler, excerpt, type Interchange, type TransactionSet } from '../../x12/envelope.ts';
import type { BatchReader } from '../batch-reader.ts';
import { damagedFile, Fault } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { asInterchange, cluesOf, elementName, originsOf, SeenInSet, setName } from './explain.ts';
import { type Nature, X12Records } from './record-reader.ts';
import { RecordScope } from './scope.ts';
import { describeOther, rulesOf } from './sets.ts';

/** What never loads, each with its warning. */
const PASSED_OVER = {
  test: ['test-interchange', 'An interchange is not marked P for production in ISA15, so it does not load'],
  repeat: ['repeated-interchange', 'An interchange comes again, and counts once'],
  exercise: ['exercise-set', 'A record is part of an exercise (purpose 77), so it was not loaded'],
  copy: ['copied-set', 'A record is an information copy (action FI), so it was not loaded'],
} as const;

const MOST_NAMED = 8;

const isPassedOver = (nature: Nature): boolean =>
  nature === 'exercise' || nature === 'copy' || nature === 'other-type' || nature === 'no-movement';

const identityOf = ({ sender, receiver, number }: Interchange): string =>
  [sender.id, receiver.id, number].map(excerpt).join(' ');

class InterchangeReader implements EnvelopeHandler {
  /** The sets that qlr does not read, and the segment at which each first came. */
  readonly unread = new Map<string, number>();
  private readonly scope = new RecordScope();
  private readonly records: X12Records;
  private readonly digests = new Map<string, number>();
  private passed: 'test' | 'repeat' | null = null;

  constructor(private readonly batch: BatchReader) {
    this.records = new X12Records(batch, this.scope);
  }

  opened(interchange: Interchange): void {
    this.passed = !interchange.isProduction ? 'test' : this.digests.has(identityOf(interchange)) ? 'repeat' : null;
    if (this.passed) this.warn(this.passed, interchange.line);
  }

  /** Sets may be missing from an interchange that is not whole, and nothing says which stock they are about. */
  closed(interchange: Interchange): void {
    const { flaws, digest, number } = interchange;
    if (flaws.length > 0)
      throw damagedFile(`Interchange ${excerpt(number)} is not whole: ${flaws.map(({ cause }) => cause).join('; ')}.`);
    if (this.passed === 'test') return;
    const identity = identityOf(interchange);
    if ((this.digests.get(identity) ?? digest) !== digest)
      throw damagedFile(
        `Two interchanges have the number ${excerpt(number)} and differ, so one of them was altered or misnumbered.`,
      );
    this.digests.set(identity, digest);
    if (!this.passed) this.batch.interchanges.push(`${identity} ${(digest >>> 0).toString(16)}`);
  }

  set(set: TransactionSet): void {
    const { batch, scope } = this;
    const rules = rulesOf(set);
    if (!rules || (this.passed && !(this.passed === 'test' && batch.options.isInspected))) {
      batch.skip();
      if (!rules) this.noteUnread(describeOther(set), set.line);
      return;
    }
    // A person who mends a record may add or remove a segment.
    if (batch.options.isMended) set.flaw = null;
    scope.walk(set, rules, this.takeRecord);
    if (set.flaw?.lacksSome) scope.heading(this.rejectWhatIsMissing);
  }

  private readonly takeRecord = (): void => {
    const { batch, records, scope } = this;
    const { set } = scope;
    const line = set.line + scope.anchor;
    const nature = records.fill();
    if (isPassedOver(nature)) {
      batch.skip();
      if (nature === 'exercise' || nature === 'copy') this.warn(nature, line);
      if (nature === 'other-type')
        this.noteUnread(`${scope.rules.code} of a type that is no ${scope.rules.name}`, set.line);
      return;
    }
    if (set.flaw) {
      const advice = 'Have the set sent again and dismiss this, or check this record and re-enter it.';
      records.elements.fault = new Fault('set-not-whole', `The set is not whole: ${set.flaw.cause}. ${advice}`);
    }
    try {
      records.admit(nature, line);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.reject(error, nature);
    }
    batch.watch?.(new SeenInSet(line, records));
  };

  /** A segment that was lost may have named other stock. This reject stands for it, and holds every line. */
  private readonly rejectWhatIsMissing = (): void => {
    const { records, scope, batch } = this;
    const nature = records.fill();
    if (isPassedOver(nature)) return;
    const message = `Records may be missing from the set, since ${scope.set.flaw?.cause}.`;
    this.reject(new Fault(SET_INCOMPLETE, `${message} Have the set sent again, and then dismiss this.`), nature);
    batch.watch?.(new SeenInSet(scope.set.line, records));
  };

  private reject(fault: Fault, nature: Nature): void {
    const { records, scope, batch } = this;
    const { set } = scope;
    const origin = originsOf(records).get(fault.field ?? '');
    const column = origin ? elementName(set, origin) : null;
    const place = [
      `${setName(set)} (${scope.rules.name})`,
      `segment ${(origin?.segment ?? scope.anchor) + 1} of the set`,
      column,
    ];
    fault.message = `In ${place.filter(Boolean).join(', ')}: ${fault.message}`;
    const value = origin ? set.segments.text(origin.segment, origin.element) : null;
    const line = set.line + scope.anchor;
    batch.reject(
      fault,
      { line, positions: null, column, value, record: asInterchange(scope) },
      cluesOf(records, nature, batch),
    );
  }

  private warn(what: keyof typeof PASSED_OVER, line: number): void {
    this.batch.warn(PASSED_OVER[what][0], line, PASSED_OVER[what][1]);
  }

  private noteUnread(what: string, line: number): void {
    if (!this.unread.has(what) && this.unread.size < MOST_NAMED) this.unread.set(what, line);
  }
}

export async function readX12(chunks: Chunks, batch: BatchReader): Promise<void> {
  const reader = new InterchangeReader(batch);
  const envelope = new Envelope(reader);
  for await (const chunk of chunks) {
    envelope.push(chunk);
    await batch.sink.drain();
  }
  envelope.end();
  const [first] = reader.unread.values();
  if (first)
    batch.warn(
      'set-not-read',
      first,
      `Sets that qlr does not read were left out: ${[...reader.unread.keys()].join(', ')}`,
    );
  // Such a file is not an idle day's, and its sender must hear why nothing came of it.
  if (batch.isEmpty && batch.assumptions.length > 0)
    throw refusal(
      'no-good-record',
      `The file has no record to load. ${batch.assumptions.map(({ message }) => message).join(' ')}`,
    );
}
