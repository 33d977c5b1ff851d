import { fromX12Unit, LAST_LETTERS, type X12Overrides, type X12Settings, x12Settings } from '../../records/x12.ts';
import { codeKey } from '../../x12/segments.ts';
import { nameOf } from './scope.ts';
import type { SetRules } from './sets.ts';

/** Which element of a record's first segment holds each value. 0 where nobody has said. */
interface Places {
  quantity: number;
  unit: number;
  /** The qualifier of the stock number, which follows it. 0 where a LIN has them. */
  item: number;
}

/** The 02 of RCD02. */
const placeOf = (element: string): number => Number(element.slice(-2));

/** By its X12 code, the DIC that a series and a table of last letters give. */
function dicsOf(series: string, letters: Record<string, string>): Map<number, string> {
  return new Map(Object.entries(letters).map(([letter, code]) => [codeKey(code), series + letter]));
}

/** An activity's X12 settings, in the form that the reader searches by. */
export class Profile {
  readonly settings: X12Settings;
  readonly places: Record<SetRules['code'], Places>;
  /** The segment that gives a record's day. */
  readonly dates: Record<SetRules['code'], number>;
  readonly offLoaded: number;
  readonly quantities: { onHand: number; count: number; ignored: number[] };
  private readonly shipment: { type: number; action: number };
  readonly dics: Record<'D4' | 'D6' | 'D7' | 'D8' | 'D9', Map<number, string>>;
  private readonly units = new Map<number, string | null>();

  constructor(private readonly overrides: X12Overrides | undefined) {
    const settings = x12Settings(overrides);
    const { 846: balance, 527: receipt, 940: order, 945: shipment, reasons } = settings;
    const placesOf = ({ quantity, unit, item = '' }: { quantity: string; unit: string; item?: string }): Places => ({
      quantity: placeOf(quantity),
      unit: placeOf(unit),
      item: placeOf(item),
    });
    this.settings = settings;
    this.places = {
      846: { quantity: 2, unit: 3, item: 0 },
      947: { quantity: 2, unit: 3, item: 5 },
      867: { quantity: 2, unit: 3, item: 0 },
      527: placesOf(receipt),
      940: placesOf(order),
      945: placesOf(shipment),
    };
    this.dates = {
      846: nameOf('DTM', balance.cutoff),
      947: nameOf('G62', '09'),
      867: nameOf('DTM', settings[867].date),
      527: nameOf('G62', 'BB'),
      940: nameOf('G62', order.date),
      945: nameOf('G62', shipment.date),
    };
    this.offLoaded = nameOf('G62', receipt.offLoaded);
    const ignored = balance.ignored.split(' ').filter(Boolean).map(codeKey);
    this.quantities = { onHand: codeKey(balance.onHand), count: codeKey(balance.count), ignored };
    this.shipment = { type: placeOf(shipment.type), action: placeOf(shipment.action) };
    const { D4, D6, D7 } = LAST_LETTERS;
    this.dics = {
      D4: dicsOf('D4', D4),
      D6: dicsOf('D6', D6),
      D7: dicsOf('D7', D7),
      D8: dicsOf('D8', reasons),
      D9: dicsOf('D9', reasons),
    };
  }

  /** Which element of a set's beginning holds that code. Only an activity's settings can say, for a 945. */
  elementOf(code: 'type' | 'action', rules: SetRules): number {
    return rules[code] || this.shipment[code];
  }

  /** DoD's code for the key of X12's, or null. */
  unit(key: number): string | null {
    let unit = this.units.get(key);
    if (unit === undefined) {
      const code = String.fromCharCode(key >> 8, key & 255);
      unit = /^[A-Z0-9]{2}$/.test(code) ? fromX12Unit(code, this.settings.units) : null;
      this.units.set(key, unit);
    }
    return unit;
  }

  /** Whether a setting rests on no source and on no word of the activity's. */
  isAssumed(topic: keyof X12Settings, name: string): boolean {
    return name in this.settings[topic] && this.overrides?.[topic]?.[name] === undefined;
  }
}
