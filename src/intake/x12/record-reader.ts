import { BLANK } from '../../records/ascii.ts';
import type { Day } from '../../records/dates.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import { LAYOUTS, RECORD_LENGTH } from '../../records/layouts.ts';
import { MOST_ANNOUNCED } from '../../records/quantity.ts';
import { codeKey, EMPTY } from '../../x12/segments.ts';
import type { BatchReader } from '../batch-reader.ts';
import { OtherSideFault, otherCutoff } from '../fault.ts';
import { keyAt, NO_DAY, rangesOf, textAt } from '../records/fields.ts';
import { RecordRules } from '../records/rules.ts';
import { overridesFor } from '../records/transcode.ts';
import { Elements } from './elements.ts';
import { consecutiveNumber, cutoff, fillBalance, fillTransaction, stockNumber } from './fields.ts';
import { Profile } from './profile.ts';
import { NONE, nameOf, type RecordScope } from './scope.ts';

const { dzh: DZH, dzk: DZK } = LAYOUTS;
const DEPOT = rangesOf(DZH).ricFrom;
const [OWNER, STORAGE, RECEIVER] = ['Z4', 'SB', 'RC'].map((code) => nameOf('N1', code)) as [number, number, number];
const [REAL, EXERCISE, OTHER_UNIT, HISTORY, COPY] = ['00', '77', 'ZZ', 'W1', 'FI'].map(codeKey);
const [BALANCES, DZH_COUNT, NO_HISTORY, ISSUED, RETAINED] = ['LC', 'X4', 'AD', 'V3', 'V1'].map(codeKey);

/** What a record is. The last four never load. */
export type Nature =
  'dzh' | 'dzk' | 'transaction' | 'no-history' | 'announcement' | 'exercise' | 'copy' | 'other-type' | 'no-movement';

/** Turns the record in a scope into the row of its 80-column twin, which then meets the same rules. */
export class X12Records {
  readonly elements: Elements;
  readonly row: Buffer;
  /** Of the record last filled: its cutoff or its day, or NO_DAY. */
  day: Day = NO_DAY;

  private readonly rules: RecordRules;
  private readonly isDepots: boolean;
  private readonly profiles = new Map<unknown, Profile>();
  private readonly blankRow: Buffer;
  private last: { ric: number; profile: Profile } | undefined;
  private announced = 0;

  constructor(
    private readonly batch: BatchReader,
    private readonly scope: RecordScope,
  ) {
    this.rules = new RecordRules(batch);
    this.row = this.rules.row;
    this.blankRow = Buffer.alloc(this.row.length).fill(BLANK, 0, RECORD_LENGTH);
    this.elements = new Elements(scope, this.row);
    this.isDepots = KIND_RULES[batch.options.kind].records?.family === 'depot';
  }

  /** Fills the row and changes nothing else, so that it can be done again to explain a record. */
  fill(): Nature {
    const { elements, scope, row } = this;
    const { rules, set } = scope;
    row.set(this.blankRow);
    elements.fault = null;
    this.day = NO_DAY;
    const hasBeginning = set.end > 1 && set.segments.tags[1] === rules.beginningKey;
    if (!hasBeginning)
      elements.fail('missing-value', null, `A ${rules.name} starts with a ${rules.beginning}. Put it back.`);
    if (scope.isTooLarge)
      elements.fail(
        'record-too-long',
        null,
        'Over 200 segments bear on the record. Remove those that qlr does not read.',
      );
    this.parties();
    const profile = this.profile();
    const beginning = hasBeginning ? 1 : NONE;
    const type = elements.key(beginning, profile.elementOf('type', rules));
    const action = elements.key(beginning, profile.elementOf('action', rules));
    const purpose = rules.purpose ? elements.key(beginning, rules.purpose) : REAL;
    if (purpose === EXERCISE) return 'exercise';
    if (action === COPY) return 'copy';
    if (type !== EMPTY && !rules.types.includes(type)) return 'other-type';

    const isHistory = hasBeginning ? action === HISTORY : this.isDepots;
    if (hasBeginning) this.checkHeading(profile, type, purpose as number, rules.code === 846 || isHistory);
    if (rules.code === 846) return this.fillStatus(profile, type);
    if (isHistory) elements.put(DZK.dic, 'DZK');
    if (scope.record === NONE) this.fillNone(profile);
    else if (rules.code === 867 && elements.key(scope.record, 1) === RETAINED) return 'no-movement';
    else {
      if (rules.code === 867)
        this.checkQuantity(ISSUED as number, 'V3, what was issued, or V1, what was retained. Correct it.');
      this.day = fillTransaction(elements, profile, row, isHistory);
    }
    return isHistory ? 'dzk' : 'transaction';
  }

  /** Hands the filled row to the sink, or throws a Fault. */
  admit(nature: Nature, line: number): void {
    const { rules, elements, batch } = this;
    // The sender's right to the activity comes first, as in every form.
    const ric = elements.fault && textAt(this.row, DEPOT).trim() === '' ? '' : rules.activity();
    if (elements.fault) throw elements.fault;
    if (nature === 'dzh' || nature === 'dzk' || nature === 'transaction') {
      rules.admit(nature, ric, this.day, line);
      return;
    }
    const named = batch.options.cutoff;
    if (nature === 'announcement' && named !== null && this.day !== named) throw otherCutoff(this.day, named);
    rules.admitNotice();
    if (nature !== 'announcement') return;
    const stream = elements.key(1, this.scope.rules.type) === DZH_COUNT ? 'dzh' : 'depot-history';
    batch.announced.set(`${ric} ${stream} ${this.day}`, { ric, stream, cutoff: this.day, count: this.announced });
  }

  private parties(): void {
    const { elements, scope } = this;
    // Where both are named, the other is at the far end of a shipment.
    const [first, second] = scope.rules.code === 527 ? [RECEIVER, STORAGE] : [STORAGE, RECEIVER];
    let depot = elements.soleSegment(first, 4, 'ricFrom');
    if (depot === NONE) depot = elements.soleSegment(second, 4, 'ricFrom');
    if (!elements.copy('ricFrom', DZH.ricFrom, depot, 4))
      elements.fail('missing-value', 'ricFrom', 'The record names no depot. Give its RIC as in N1*SB**M4*SMS.');
    if (!elements.copy('ricTo', DZH.ricTo, elements.soleSegment(OWNER, 4, 'ricTo'), 4))
      elements.fail(
        'missing-value',
        'ricTo',
        `The record names no owner. Give its RIC as in N1*Z4**M4*${this.batch.options.owner}.`,
      );
  }

  private profile(): Profile {
    const ric = keyAt(this.row, DEPOT);
    if (this.last?.ric === ric) return this.last.profile;
    const { options } = this.batch;
    const overrides = overridesFor(options.onlyRic ?? textAt(this.row, DEPOT), options)?.x12;
    const profile = this.profiles.get(overrides) ?? new Profile(overrides);
    this.profiles.set(overrides, profile);
    this.last = { ric, profile };
    return profile;
  }

  private checkHeading(profile: Profile, type: number, purpose: number, isDepots: boolean): void {
    const { elements } = this;
    const { rules } = this.scope;
    if (isDepots !== this.isDepots) {
      const action = rules.code === 846 ? rules.type : profile.elementOf('action', rules);
      const message = isDepots
        ? `This ${rules.name} is a depot's ${rules.code === 846 ? 'own report' : 'history'}. Send it in a depot batch.`
        : `This ${rules.name} is not marked as history. Give it the action code W1, or send it with the owner's history.`;
      elements.note('action', 1, action);
      elements.fault ??= new OtherSideFault('wrong-record-type', message, 'action');
    }
    if (type === EMPTY) {
      elements.note('type', 1, profile.elementOf('type', rules));
      elements.fail('missing-value', 'type', `The set does not say that it is a ${rules.name}. Fill in its type code.`);
    }
    if (purpose === REAL) return;
    elements.note('setPurpose', 1, rules.purpose);
    if (purpose === OTHER_UNIT)
      elements.fail(
        'bad-unit',
        'setPurpose',
        'Purpose ZZ says that the quantity is not in the unit of issue. Convert it, and write 00.',
      );
    else
      elements.fail(
        'bad-code',
        'setPurpose',
        `${elements.quoted(1, rules.purpose)} is not the purpose of a real set. Write 00, or dismiss it.`,
      );
  }

  private checkQuantity(wanted: number, advice: string): void {
    const { elements } = this;
    const { record } = this.scope;
    if (elements.key(record, 1) === wanted) return;
    elements.note('qualifier', record, 1);
    elements.fail('bad-code', 'qualifier', `${elements.quoted(record, 1)} is not ${advice}`);
  }

  /** A loop with no quantity would otherwise be a record that silently went missing. */
  private fillNone(profile: Profile): void {
    const { elements, scope } = this;
    elements.fail('missing-value', 'quantity', `It has no ${scope.rules.record}, and so no quantity. Put it back.`);
    stockNumber(elements, profile);
  }

  private fillStatus(profile: Profile, type: number): Nature {
    const { elements, scope, batch } = this;
    const { onHand, count, ignored } = profile.quantities;
    const settings = profile.settings[846];
    elements.put(DZH.dic, 'DZH');
    if (type === NO_HISTORY) return 'no-history';
    if (ignored.includes(elements.key(scope.record, 1))) return 'no-movement';
    const isCount = type !== BALANCES && type !== EMPTY;
    if (scope.record === NONE) {
      this.fillNone(profile);
      consecutiveNumber(elements);
      this.day = cutoff(elements, profile);
    } else if (isCount) {
      this.checkQuantity(count, `${settings.count}, a count of records. Correct it, or override x12.846.count.`);
      this.announced = elements.integer('count', scope.record, 2, profile.isAssumed(846, 'count'));
      if (!(this.announced >= 0 && this.announced <= MOST_ANNOUNCED))
        elements.fail(
          'bad-quantity',
          'count',
          `${elements.quoted(scope.record, 2)} is not a count of records. Write up to seven digits.`,
        );
      this.day = cutoff(elements, profile);
    } else {
      if (elements.key(scope.record, 1) !== onHand)
        this.checkQuantity(
          onHand,
          `${settings.onHand}, what is on hand. Correct it, or override x12.846.onHand or x12.846.ignored.`,
        );
      this.day = fillBalance(elements, profile, this.row);
    }
    if (this.day === NO_DAY && batch.options.cutoff === null)
      elements.fail(
        'missing-value',
        'cutoff',
        `It has no cutoff. Give it as DTM*${settings.cutoff}, override x12.846.cutoff, or name one for the batch.`,
      );
    if (isCount && this.day === NO_DAY) this.day = batch.options.cutoff ?? NO_DAY;
    return isCount ? 'announcement' : 'dzh';
  }
}
