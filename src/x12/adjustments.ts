import { type Day, resolveShortDate } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import { fieldsOf, inventoryTypeOf } from '../records/owner-record.ts';
import type { Outbound } from '../records/result.ts';
import { CODE_LISTS, type Partners, toX12Unit, type X12Settings, x12Settings } from '../records/x12.ts';
import { type Element, type InterchangeHeading, InterchangeWriter, x12Date } from './writing.ts';

/** What the records of one posting share. */
export interface PostingHeading {
  owner: string;
  activity: Pick<Activity, 'ric' | 'layouts'>;
  /** By default, the two RICs. */
  partners?: Partners | null | undefined;
  /** The day of the posting. A record gives only its day of the year. */
  date: Day;
}

/** Whether a 947I can say all that the record does. The others stay 80-column records. */
export function fitsX12({ to, dic, image }: Outbound, settings: X12Settings): boolean {
  if (to !== 'owner' || !/^D[89]/.test(dic) || !settings.reasons[dic.charAt(2)]) return false;
  const { nsn, unit, documentNumber, suffix, lineItem, advice, purpose, condition, managementCode } = fieldsOf({
    image,
  });
  const needed = [nsn, unit, documentNumber, condition];
  const isPlain = /^[A-Z0-9]*$/.test(
    [...needed, suffix, advice.trim(), purpose, managementCode, inventoryTypeOf(image)].join(''),
  );
  return isPlain && lineItem === '' && !needed.includes('') && toX12Unit(unit, settings.units) !== null;
}

/** Writes gains and losses as 947I, a set for each. */
export class AdjustmentWriter {
  private readonly settings: X12Settings;
  private readonly dates = new Map<string, string>();

  constructor(private readonly heading: PostingHeading) {
    this.settings = x12Settings(heading.activity.layouts?.x12);
  }

  /** `issue` is called once, when the first record is there to be written. */
  async *write(
    pages: AsyncIterable<Iterable<Outbound>> | Iterable<Iterable<Outbound>>,
    issue: () => Promise<Pick<InterchangeHeading, 'number' | 'at' | 'isProduction'>>,
  ): AsyncGenerator<string> {
    const { owner, activity, partners } = this.heading;
    const { sender, receiver } = partners ?? {
      sender: { qualifier: 'ZZ', id: owner },
      receiver: { qualifier: 'ZZ', id: activity.ric },
    };
    let writer: InterchangeWriter | undefined;
    for await (const records of pages) {
      for (const record of records) {
        if (!fitsX12(record, this.settings)) continue;
        writer ??= new InterchangeWriter({
          sender,
          receiver,
          group: ['AW', sender.id, receiver.id],
          ...(await issue()),
        });
        yield writer.openSet('947') + writer.add(...this.segmentsOf(record)) + writer.closeSet();
      }
    }
    if (writer) yield writer.close();
  }

  private dateOf(dayOfYear: string): string {
    const { date } = this.heading;
    const known = this.dates.get(dayOfYear) ?? x12Date(resolveShortDate(dayOfYear, date) ?? date);
    this.dates.set(dayOfYear, known);
    return known;
  }

  private segmentsOf(record: Outbound): Element[][] {
    const { reasons, units, 947: own } = this.settings;
    const fields = { ...fieldsOf(record), inventoryType: inventoryTypeOf(record.image) };
    const { dic, nsn, suffix } = fields;
    const date = this.dateOf(fields.date);
    const isLoss = dic.startsWith('D9');
    const hasMinus = Boolean(record.reversal) !== (isLoss && own.loss === 'negative');
    const { quantity = 0 } = record;
    const amount = [hasMinus ? -quantity : quantity, toX12Unit(fields.unit, units) as string];
    const item = [/^\d{13}$/.test(nsn) ? 'FS' : 'SW', nsn];
    const blanks = (count: number): string[] => new Array(count).fill('');
    const codes = (['dic', 'condition', 'purpose', 'managementCode', 'advice', 'inventoryType'] as const)
      .map((field) => ['LQ', CODE_LISTS[field], fields[field].trim()])
      .filter(([, , code]) => code !== '');
    return [
      ['W15', date, '', '', '00', 'NU'],
      ['N1', 'Z4', '', 'M4', fields.ricTo, '', 'FR'],
      ['W19', reasons[dic.charAt(2)] as string, ...amount, '', ...item, ...blanks(9), isLoss ? 'AD' : 'AJ'],
      ['N9', 'TN', fields.documentNumber, ...blanks(4), suffix && ['W8', suffix]],
      ['G62', '09', date],
      ['LM', 'DF'],
      ...codes,
      ['N1', 'SB', '', 'M4', fields.ricFrom, '', 'TO'],
    ];
  }
}
