import { type Day, parseIso, resolveShortDate, toDay, toIso } from '../records/dates.ts';
import { LAYOUTS, RECORD_LENGTH, readField } from '../records/layouts.ts';
import { readQuantity } from '../records/quantity.ts';
import { LAST_LETTERS, X12_DEFAULTS, type X12Overrides } from '../records/x12.ts';
import type { SimulatedBatch } from './files.ts';

// What a depot's translator would make of its 80-column records. It is written apart from qlr's own writers.

/** What a simulated depot does where no source says. Its activity needs these as `layouts.x12`. */
export const SIMULATED_X12: X12Overrides = {
  947: { oldCondition: '83', newCondition: '83' },
  945: { quantity: 'W1203' },
};

const BALANCES_IN_A_SET = 1000;
const SETS_IN_A_GROUP = 100_000;
const GROUPS: Record<string, string> = { 846: 'IB', 947: 'AW', 867: 'PT', 527: 'MD', 940: 'OW', 945: 'SW' };

export interface X12Sending {
  /** Short dates are no later than the day after it. */
  asOf: Day;
  /** ISA13. */
  number: number;
  /** Leave out each DIC that the set's own codes imply. */
  withoutDics?: boolean | undefined;
  /** Announce how many DZH and DZK there are. */
  announces?: boolean | undefined;
}

type SetText = [code: string, segments: string[]];

const ccyymmdd = (day: Day): string => toIso(day).replaceAll('-', '');
const unitOf = (unit: string): string => X12_DEFAULTS.units[unit] ?? unit;
const itemOf = (nsn: string): string => `${/^\d{13}$/.test(nsn) ? 'FS' : 'SW'}*${nsn}`;
const party = (role: string, ric: string, end: 'FR' | 'TO'): string => `N1*${role}**M4*${ric}**${end}`;

/** A blank condition is sent as an empty code, and any other blank is left out. */
function codes(pairs: [list: string, code: string][]): string[] {
  return [
    'LM*DF',
    ...pairs.filter(([list, code]) => code || list === '83').map(([list, code]) => `LQ*${list}*${code}`),
  ];
}

function statusHeading(type: string, dzh: string, asOf: Day): string[] {
  const read = (field: keyof typeof LAYOUTS.dzh): string => readField(dzh, LAYOUTS.dzh[field]);
  const cutoff = ccyymmdd(resolveShortDate(read('cutoff'), asOf) ?? asOf);
  return [
    `BIA*00*${type}*1*${ccyymmdd(asOf)}`,
    `DTM*197*${cutoff}`,
    party('SB', read('ricFrom'), 'FR'),
    party('Z4', read('ricTo'), 'TO'),
  ];
}

function balanceLoop(dzh: string): string[] {
  const read = (field: keyof typeof LAYOUTS.dzh): string => readField(dzh, LAYOUTS.dzh[field]);
  const number = read('consecutiveNumber');
  return [
    `LIN**${itemOf(read('nsn'))}`,
    ...(number ? [`REF*FJ*${Number(number)}`] : []),
    ...codes([
      ['FH', read('requestType')],
      ['FE', read('shelfLife')],
      ['EQ', read('securityCode')],
      ['EM', read('inventoryCategory')],
    ]),
    `QTY*17*${read('quantity').replace(/^0+(?=\d)/, '')}*${unitOf(read('unit'))}`,
    ...codes([
      ['83', read('condition')],
      ['99', read('purpose')],
    ]),
  ];
}

/** Null for a DIC that no set stands for. */
function transactionSet(record: string, { asOf, withoutDics }: X12Sending): SetText | null {
  const isHistory = record.startsWith('DZK');
  const read = (field: keyof typeof LAYOUTS.dzk): string => readField(record, LAYOUTS.dzk[field]);
  const dic = read(isHistory ? 'originalDic' : 'dic');
  const [series, letter] = [dic.slice(0, 2), dic.charAt(2)];
  const posted = parseIso(record.slice(RECORD_LENGTH).trim());
  const own = resolveShortDate(read('date'), posted ?? asOf) ?? asOf;
  const date = ccyymmdd(posted ?? own);
  const action = isHistory ? 'W1' : '';
  const amount = `${readQuantity(read('quantity')) ?? read('quantity')}*${unitOf(read('unit'))}`;
  const item = itemOf(read('nsn'));
  const suffix = read('suffix') && `W8>${read('suffix')}`;
  const document = `N9*TN*${read('documentNumber')}${suffix && `*****${suffix}`}`;
  const parties = [
    party(series === 'D4' || series === 'D6' ? 'RC' : 'SB', read('ricFrom'), 'FR'),
    party('Z4', read('ricTo'), 'TO'),
  ];
  const listed = (isImplied: boolean): string[] =>
    codes([
      ['0', withoutDics && isImplied ? '' : dic],
      ['83', read('condition')],
      dic === 'DAC' ? ['83', read('newCondition')] : ['80', read('advice')],
      ['99', read('purpose')],
      ['84', read('managementCode')],
      ['FC', isHistory ? '' : read('historyCode')],
    ]);

  if (series === 'D8' || series === 'D9' || series === 'DA') {
    const reason = series === 'DA' ? undefined : X12_DEFAULTS.reasons[letter];
    const direction = { D8: 'AJ', D9: 'AD', DA: 'DU' }[series];
    const line = `W19*${reason ?? 'AH'}*${amount}**${item}**********${direction}`;
    return [
      '947',
      [
        `W15*${date}***00*NU*${action}`,
        ...parties,
        line,
        document,
        `G62*09*${date}`,
        ...listed(dic === 'DAC' || Boolean(reason)),
      ],
    ];
  }
  if (series === 'D7') {
    const type = LAST_LETTERS.D7[letter];
    const reference = `REF*TN*${read('documentNumber')}${suffix && `**${suffix}`}`;
    return [
      '867',
      [
        `BPT*00**${date}*01***${action}`,
        ...parties,
        `PTD*${type ?? 'BQ'}`,
        `QTY*V3*${amount}`,
        `LIN**${item}`,
        reference,
        ...listed(Boolean(type)),
      ],
    ];
  }
  if (series === 'D4' || series === 'D6') {
    const type = LAST_LETTERS[series][letter];
    const contract = series === 'D4' ? [`CS*${read('documentNumber')}***C7*${read('lineItem')}`] : [];
    const days = [`G62*35*${ccyymmdd(own)}`, ...(posted === null ? [] : [`G62*BB*${date}`])];
    const documents = series === 'D6' || suffix ? [document] : [];
    return [
      '527',
      [
        `BR*00*D4*${date}***${action}`,
        ...parties,
        `LIN*${type ?? 'Z'}*${item}`,
        ...contract,
        ...documents,
        `RCD**${amount}`,
        ...days,
        ...listed(Boolean(type)),
      ],
    ];
  }
  const detail = (isImplied: boolean): string[] => [document, `G62*09*${date}`, ...listed(isImplied)];
  if (series === 'A5')
    return [
      '940',
      [
        `W05*N*1****${letter === 'J' ? 'NE' : 'NA'}*${action}`,
        ...parties,
        'LX*1',
        `W01*${amount}**${item}`,
        ...detail('AJ'.includes(letter)),
      ],
    ];
  if (series !== 'A6' && series !== 'AR' && series !== 'AG') return null;
  const heading = `W06*N**********${series === 'A6' ? 'NK' : 'NJ'}*${action}`;
  return [
    '945',
    [heading, ...parties, 'LX*1', `W12*CC**${amount.replace('*', '**')}**${item}`, ...detail(dic === 'A6A')],
  ];
}

/** Turns 80-column records into one interchange, a record at a time. */
export class Translator {
  /** The records that no set stands for. */
  readonly rest: string[] = [];
  private group = '';
  private readonly counts = { groups: 0, sets: 0, dzh: 0, dzk: 0 };
  private balances: string[] = [];
  private firstDzh: string | undefined;

  constructor(
    private readonly sending: X12Sending,
    private readonly write: (text: string) => void,
  ) {}

  add(record: string): void {
    if (record.startsWith('DZH')) {
      const partiesOf = (dzh: string): string => dzh.slice(3, 6) + dzh.slice(66, 69) + dzh.slice(72, 76);
      if (this.balances.length === BALANCES_IN_A_SET || partiesOf(record) !== partiesOf(this.balances[0] ?? record))
        this.flush();
      this.balances.push(record);
      this.firstDzh ??= record;
      this.counts.dzh++;
      return;
    }
    this.flush();
    const set = transactionSet(record, this.sending);
    if (set && record.startsWith('DZK')) this.counts.dzk++;
    if (set) this.send(set, record);
    else this.rest.push(record);
  }

  close(): void {
    const { firstDzh, counts } = this;
    const { asOf, announces, number } = this.sending;
    this.flush();
    if (announces && firstDzh) {
      this.send(['846', [...statusHeading('X4', firstDzh, asOf), 'LIN**ZZ*DZH', `QTY*46*${counts.dzh}`]], firstDzh);
      this.send(['846', [...statusHeading('LN', firstDzh, asOf), 'LIN**ZZ*DZK', `QTY*46*${counts.dzk}`]], firstDzh);
    }
    if (counts.groups > 0)
      this.write(`GE*${counts.sets}*${counts.groups}~\nIEA*${counts.groups}*${String(number).padStart(9, '0')}~\n`);
  }

  private flush(): void {
    const [first] = this.balances;
    if (first)
      this.send(
        ['846', [...statusHeading('LC', first, this.sending.asOf), ...this.balances.flatMap(balanceLoop)]],
        first,
      );
    this.balances = [];
  }

  private send([code, segments]: SetText, record: string): void {
    const { counts, sending } = this;
    const [from, to] = [readField(record, LAYOUTS.dzh.ricFrom), readField(record, LAYOUTS.dzh.ricTo)];
    const date = ccyymmdd(sending.asOf);
    const lines: string[] = [];
    if (counts.groups === 0) {
      const ids = `ZZ*${from.padEnd(15)}*ZZ*${to.padEnd(15)}`;
      lines.push(
        `ISA*00*          *00*          *${ids}*${date.slice(2)}*0600*^*00403*${String(sending.number).padStart(9, '0')}*0*P*>`,
      );
    }
    if (code !== this.group || counts.sets === SETS_IN_A_GROUP) {
      if (counts.groups > 0) lines.push(`GE*${counts.sets}*${counts.groups}`);
      lines.push(`GS*${GROUPS[code]}*${from}*${to}*${date}*0600*${++counts.groups}*X*004030`);
      [this.group, counts.sets] = [code, 0];
    }
    const number = String(++counts.sets).padStart(4, '0');
    const trimmed = segments.map((segment) => segment.replace(/\*+$/, ''));
    this.write(
      `${[...lines, `ST*${code}*${number}`, ...trimmed, `SE*${segments.length + 2}*${number}`].join('~\n')}~\n`,
    );
  }
}

/** The set that a record goes in, as far as sorting goes. A group holds sets of one kind. */
export function setOrder(record: string): number {
  const dic = record.startsWith('DZK') ? readField(record, LAYOUTS.dzk.originalDic) : record;
  return [/^DZH/, /^D[89A]/, /^D7/, /^D[46]/, /^A5/, /./].findIndex((series) => series.test(dic));
}

/** The same batches, with both sides' records as X12. Those that no set stands for follow in a file of their own. */
export function asX12(
  batches: readonly SimulatedBatch[],
  options: Pick<X12Sending, 'withoutDics' | 'announces'> = {},
): SimulatedBatch[] {
  return batches.flatMap((batch) => {
    const { kind, asOf } = batch;
    if ((kind !== 'depot' && kind !== 'owner-history') || !asOf) return [batch];
    const pieces: string[] = [];
    const number = 2 * toDay(asOf) + (kind === 'depot' ? 0 : 1);
    const translator = new Translator({ ...options, asOf: toDay(asOf), number }, (text) => pieces.push(text));
    const records = batch.source.split('\n').filter(Boolean);
    for (const record of records.sort((a, b) => setOrder(a) - setOrder(b))) translator.add(record);
    translator.close();
    const rest = translator.rest.map((record) => `${record}\n`).join('');
    return [
      { ...batch, name: `${kind}.x12`, source: pieces.join('') },
      { ...batch, source: rest },
    ].filter(({ source }) => source !== '');
  });
}
