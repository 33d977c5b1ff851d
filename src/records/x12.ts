// The X12 codes that qlr uses. docs/x12.md says which of them a source confirms.

function pairs(text: string): Record<string, string> {
  return Object.fromEntries(text.split(' ').map((pair) => pair.split('=')));
}

/** All that no source confirms, and so an activity can override. A blank means that nothing is known. */
export const X12_DEFAULTS = {
  846: { onHand: '17', cutoff: '197', count: '46', ignored: '' },
  947: { loss: 'positive', oldCondition: '', newCondition: '' },
  867: { date: '514' },
  527: { quantity: 'RCD02', unit: 'RCD03', offLoaded: '35' },
  940: { quantity: 'W0101', unit: 'W0102', item: 'W0104', date: '09' },
  945: { type: 'W0611', action: 'W0612', quantity: '', unit: 'W1205', item: 'W1207', date: '09' },
  /** The last letter of a D8_ or D9_, and its reason in W1901. */
  reasons: pairs('A=AA B=AB C=AC D=AD E=AK F=AL J=AE K=AF S=AG Z=AH'),
  /** The units of issue whose X12 code is not DoD's. */
  units: pairs(
    'AT=AS BA=AA BE=BA BL=BR BO=BM BR=BI BT=BO CA=CQ CD=CY CE=CJ CK=KA CL=CX CO=CH CS=CA CY=CL CZ=CR GL=GA GP=10 ' +
      'GR=GS HD=HU HK=HA LG=LN LI=LT MX=TH OT=11 PG=PK PM=PP PZ=12 RA=13 RL=RE RO=RL SD=SV SE=ST SK=SW SL=SO SO=14 ' +
      'SP=SR SX=15 TU=TB',
  ),
};

export type X12Settings = typeof X12_DEFAULTS;
export type X12Overrides = Partial<Record<`${keyof X12Settings}`, Record<string, string>>>;

export function x12Settings(overrides: X12Overrides | null | undefined): X12Settings {
  const topics = Object.entries(X12_DEFAULTS) as [keyof X12Overrides, object][];
  return Object.fromEntries(
    topics.map(([topic, usual]) => [topic, { ...usual, ...overrides?.[topic] }]),
  ) as X12Settings;
}

/** The last letter of a DIC, and the code in LIN01 or PTD01 that stands for it. */
export const LAST_LETTERS = {
  D4: pairs('M=E S=A U=B V=C X=T Z=Z'),
  D6: pairs('A=I B=J C=K D=L E=M G=F H=G J=P K=N L=D M=E N=H Q=Q R=R T=S U=B V=C X=T Z=Z'),
  D7: pairs('A=SS B=BD C=BC D=BE E=BF G=BG H=BH J=BI K=BJ L=BK M=BL N=BM P=BN Q=BO R=BR Z=BQ'),
};

/** The qualifier of each LQ segment under LM*DF. */
export const CODE_LISTS = {
  dic: '0',
  condition: '83',
  managementCode: '84',
  purpose: '99',
  ownership: 'A1',
  advice: '80',
  inventoryType: 'FC',
  requestType: 'FH',
  inventoryCategory: 'EM',
  securityCode: 'EQ',
  shelfLife: 'FE',
} as const;

/** Null where the code is X12's for another unit: DoD's ball is AA, so an AA of our own has no X12 code. */
export function toX12Unit(unit: string, units: X12Settings['units']): string | null {
  return units[unit] ?? (Object.values(units).includes(unit) ? null : unit);
}

/** Null where the code is DoD's for another unit: X12 writes a bottle as BO, so its BT is no bottle. */
export function fromX12Unit(code: string, units: X12Settings['units']): string | null {
  return Object.keys(units).find((unit) => units[unit] === code) ?? (code in units ? null : code);
}

/** ISA05 and ISA06, or ISA07 and ISA08. */
export interface PartnerId {
  qualifier: string;
  id: string;
}

/** Who an activity's 947I is from and to. */
export interface Partners {
  sender: PartnerId;
  receiver: PartnerId;
}

/** A depot's word of how many DZH, or DZK, it sends for a cutoff. */
export interface Announcement {
  ric: string;
  stream: 'dzh' | 'depot-history';
  cutoff: number;
  count: number;
}
