import type { BatchKind } from '../records/kinds.ts';
import { KIND_RULES, type RecordFamily } from '../records/kinds.ts';
import type { Reject, RejectClues } from '../records/model.ts';
import { isValidCondition, VALID_CONDITIONS } from '../records/model.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import { DEFAULT_TRANSACTIONS, TransactionRules } from '../records/transaction-rules.ts';
import type { Announcement } from '../records/x12.ts';
import type { BatchSink, IntakeOptions, Receipt, ReceiptWarning } from './contract.ts';
import { emptyFile, Fault, OtherSideFault, quote, shorten, storable, wrongKind } from './fault.ts';
import { LIMITS } from './limits.ts';
import { GatheredWarning, type Whereabouts } from './warnings.ts';

export const NO_CLUES: RejectClues = {
  stream: null,
  ric: null,
  nsn: null,
  condition: null,
  day: null,
  consecutiveNumber: null,
};

/** A record as the file has it, for a preview. `cells` is null for an 80-column record. */
export interface Seen {
  line: number;
  record: string;
  cells: { name: string; column: string | null; raw: string; unconfirmed?: boolean }[] | null;
}

/** How many rejects a refusal names. */
export const REJECTS_NAMED = 3;

export const isRic = (text: string): boolean => /^[A-Z0-9]{3}$/.test(text);

const FAMILIES: Record<RecordFamily, [looksLike: string, advice: string]> = {
  owner: ["the owner's transactions", 'Send it as owner-history or violations.'],
  depot: ["a depot's DZH or DZK records", 'Send it as depot.'],
  counts: ["a depot's DKA, DJB or CK4 records", 'Send it as counts.'],
};

/** Records of another family than the kind's own. Unless it is named, that is the other side's. */
export function wrongSide(kind: BatchKind, found?: RecordFamily): Refusal {
  return wrongKind(kind, ...FAMILIES[found ?? (KIND_RULES[kind].records?.family === 'depot' ? 'owner' : 'depot')]);
}

/** One batch being read: what every form of file shares, and the counts for its receipt. */
export class BatchReader {
  accepted = 0;
  columns: Receipt['columns'] = null;
  readonly transactions: TransactionRules;
  /** The last of each activity, stream and cutoff. */
  readonly announced = new Map<string, Announcement>();
  readonly interchanges: string[] = [];
  private skipped = 0;
  private rejected = 0;
  private ofOtherSide = 0;
  private readonly firstRejects: string[] = [];
  private readonly warnings = new Map<string, GatheredWarning>();

  constructor(
    readonly options: IntakeOptions,
    readonly sink: BatchSink,
    readonly form: Receipt['form'],
    public encoding: string,
    /** Called after each record has gone to the sink. */
    readonly watch: ((seen: Seen) => void) | null = null,
  ) {
    this.transactions = new TransactionRules(options.transactions ?? DEFAULT_TRANSACTIONS);
  }

  isKnown(ric: string): boolean {
    return this.options.activities?.has(ric) ?? isRic(ric);
  }

  get isEmpty(): boolean {
    return this.accepted + this.rejected === 0;
  }

  get validConditions(): string {
    return this.options.validConditions ?? VALID_CONDITIONS;
  }

  isValidCondition(condition: string): boolean {
    return isValidCondition(condition, this.validConditions);
  }

  /** Throws unless this sender may send records of that activity. */
  checkActivity(ric: string, field: string): void {
    const { onlyRic } = this.options;
    // This is checked first, so that a depot cannot learn which other activities exist.
    if (onlyRic !== null && ric !== onlyRic) {
      const message = `The record names activity ${quote(ric)}, but this sender may send only for ${onlyRic}.`;
      throw new Fault('other-activity', `${message} Correct the RIC, or leave the record out.`, field);
    }
    if (this.isKnown(ric)) return;
    const message = `${quote(ric)} is not a known activity (violation reason AB).`;
    throw new Fault('unknown-activity', `${message} Correct the RIC, or add the activity first.`, field);
  }

  reject(
    fault: Fault,
    place: Pick<Reject, 'line' | 'positions' | 'column' | 'value' | 'record'>,
    clues: RejectClues,
  ): void {
    if (fault instanceof OtherSideFault) this.ofOtherSide++;
    if (this.firstRejects.length < REJECTS_NAMED)
      this.firstRejects.push(storable(this.form === 'x12' ? fault.message : `Line ${place.line}: ${fault.message}`));
    if (++this.rejected > LIMITS.rejects) {
      if (this.accepted === 0 && this.ofOtherSide === this.rejected) throw wrongSide(this.options.kind);
      const limit = LIMITS.rejects.toLocaleString('en-US');
      throw refusal('too-many-rejects', `More than ${limit} records are bad. ${this.firstRejects.join(' ')}`);
    }
    this.sink.reject({
      ...this.boundClues(fault, clues),
      line: place.line,
      code: fault.code,
      message: storable(fault.message),
      field: fault.field,
      positions: place.positions,
      column: place.column && storable(shorten(place.column)),
      value: place.value && storable(shorten(place.value)),
      record: storable(place.record),
    });
  }

  /** A sender bound to one activity can put a hold on no other's stock. */
  private boundClues(fault: Fault, clues: RejectClues): RejectClues {
    const { onlyRic } = this.options;
    if (onlyRic === null) return clues;
    const isAnothers = fault.code === 'other-activity' && clues.ric !== null && clues.ric !== onlyRic;
    return isAnothers ? NO_CLUES : { ...clues, ric: onlyRic };
  }

  /** Blank lines pack so well that a small gzip file could otherwise keep a worker busy for minutes. */
  skip(lines = 1): void {
    this.skipped += lines;
    if (this.skipped <= LIMITS.blankLines + LIMITS.blankLinesPerRecord * this.accepted) return;
    throw refusal('too-many-blank-lines', 'The file has millions of blank lines. Remove them, and send it again.');
  }

  /** One warning per code, however many lines earn it. */
  warn(code: string, line: number, text: string, where?: Whereabouts): void {
    const gathered =
      this.warnings.get(code) ?? new GatheredWarning(code, line, text, this.form === 'x12' ? 'segment' : 'line');
    gathered.add(where);
    this.warnings.set(code, gathered);
  }

  get assumptions(): ReceiptWarning[] {
    return [...this.warnings.values()].map(({ warning }) => warning);
  }

  receipt(): Receipt {
    const { form, encoding, accepted, rejected, skipped } = this;
    if (accepted === 0) {
      if (rejected === 0) throw emptyFile();
      if (this.ofOtherSide === rejected) throw wrongSide(this.options.kind);
      const count = rejected === 1 ? 'its one record was' : `all ${rejected} were`;
      throw refusal('no-good-record', `The file has no good record: ${count} rejected. ${this.firstRejects.join(' ')}`);
    }
    const warnings = this.assumptions;
    if (encoding === 'windows-1252') {
      const message = 'The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.';
      warnings.push({ code: 'encoding-assumed', message });
    }
    const envelope = form === 'x12' && { announced: [...this.announced.values()], interchanges: this.interchanges };
    return { form, encoding, accepted, rejected, skipped, columns: this.columns, warnings, ...envelope };
  }
}
