import type { Item, SupplyClass } from '../records/model.ts';
import type { Random } from './random.ts';

type Family = readonly [
  fsc: string,
  name: string,
  unit: string,
  leastCents: number,
  mostCents: number,
  perishable?: true,
];

const FAMILIES: readonly Family[] = [
  ['1005', 'SPRING,RECOIL', 'EA', 300, 9_000],
  ['2530', 'BRAKE SHOE SET', 'SE', 4_000, 60_000],
  ['2540', 'BLADE,WINDSHIELD WIPER', 'EA', 300, 3_000],
  ['2910', 'PUMP,FUEL,METERING', 'EA', 20_000, 400_000],
  ['2940', 'FILTER ELEMENT,INTAKE', 'EA', 900, 20_000],
  ['3030', 'BELT,V', 'EA', 400, 8_000, true],
  ['3110', 'BEARING,BALL,ANNULAR', 'EA', 500, 90_000],
  ['4010', 'CHAIN,WELDED', 'FT', 100, 2_500],
  ['4320', 'PUMP,CENTRIFUGAL', 'EA', 60_000, 900_000],
  ['4720', 'HOSE ASSEMBLY,NONMETALLIC', 'EA', 1_200, 40_000, true],
  ['4730', 'ELBOW,PIPE TO TUBE', 'EA', 150, 9_000],
  ['4820', 'VALVE,GLOBE', 'EA', 5_000, 300_000],
  ['5120', 'WRENCH,TORQUE', 'EA', 6_000, 70_000],
  ['5305', 'SCREW,MACHINE', 'HD', 200, 6_000],
  ['5306', 'BOLT,SHEAR', 'EA', 40, 4_000],
  ['5310', 'NUT,SELF-LOCKING,HEXAGON', 'HD', 500, 12_000],
  ['5330', 'GASKET', 'EA', 30, 7_000, true],
  ['5331', 'O-RING', 'PG', 90, 3_000, true],
  ['5340', 'BRACKET,MOUNTING', 'EA', 400, 30_000],
  ['5855', 'MOUNT,VIEWER', 'EA', 15_000, 200_000],
  ['5935', 'CONNECTOR,PLUG,ELECTRICAL', 'EA', 700, 35_000],
  ['6140', 'BATTERY,STORAGE', 'EA', 7_000, 60_000, true],
  ['6240', 'LAMP,INCANDESCENT', 'BX', 300, 5_000],
  ['6685', 'GAGE,PRESSURE,DIAL', 'EA', 3_000, 80_000],
  ['8030', 'SEALING COMPOUND', 'KT', 1_500, 25_000, true],
  ['8415', 'GLOVES,FLYERS', 'PR', 1_800, 7_000],
];

/** Mostly unclassified, then pilferable, sensitive and classified. */
const SECURITY_CODES = `${'U'.repeat(72)}JJMNPV47QC`;

/** `serial` is below 10,000,000, and no two serials give one stock number. */
export function madeUpItem(serial: number, random: Random): Item {
  const [fsc, name, unit, leastCents, mostCents, perishable] = random.pick(FAMILIES);
  const acquisitionCostCents = random.magnitude(leastCents, mostCents);
  // The multiplier shares no factor with ten, so this scatters the serials without a collision.
  const number = String((serial * 7_368_787 + 1_204_519) % 10_000_000).padStart(7, '0');
  return {
    nsn: `${fsc}${random.pick(['00', '01', '01'])}${number}`,
    name,
    unit,
    standardPriceCents: Math.round(acquisitionCostCents * 1.18),
    acquisitionCostCents,
    securityCode: random.pick(SECURITY_CODES),
    shelfLifeCode: perishable ? random.pick('4678MQ') : '0',
    inventoryCategory: random.pick('LLLLLLLLMMMHHE'),
    keyCode: '',
    replacedBy: '',
    managerRic: '',
    backordered: random.chance(0.03),
  };
}

/** Every fortieth item has been deleted, for a depot to report by mistake. */
export function madeUpCatalog(size: number, random: Random): Item[] {
  return Array.from({ length: size }, (_, serial) => ({
    ...madeUpItem(serial, random),
    keyCode: serial % 40 === 39 ? 'DX' : '',
  }));
}

/** A usual quantity for one transaction: cheap things move in larger lots. */
export function usualLot(item: Item, random: Random): number {
  const lot = random.magnitude(8_000, 250_000) / Math.max(1, item.acquisitionCostCents);
  return Math.min(600, Math.max(3, Math.round(lot)));
}

/** The catalog's classes are the owner's. One more belongs to another manager, unless the catalog has taken it. */
export function supplyClasses(catalog: readonly Item[], owner: string): SupplyClass[] {
  const managers = new Map([['5961', owner === 'S9E' ? 'S9G' : 'S9E']]);
  for (const { nsn } of catalog) if (/^\d{4}/.test(nsn)) managers.set(nsn.slice(0, 4), owner);
  return [...managers].map(([fsc, managerRic]) => ({ fsc, managerRic })).sort((a, b) => a.fsc.localeCompare(b.fsc));
}
