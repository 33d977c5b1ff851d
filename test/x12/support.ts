import { X12Parser } from 'node-x12';
import { activities, NSN, read } from '../intake/support.ts';

export const PARTIES = ['N1*SB**M4*SMS**FR', 'N1*Z4**M4*S9C**TO'];
const CODES = ['LM*DF', 'LQ*83*A', 'LQ*99*A'];
const DOCUMENT = 'N9*TN*N0010462200001';

export const balance = (nsn = NSN, quantity = 120) => [`LIN**FS*${nsn}`, `QTY*17*${quantity}*EA`, ...CODES];
export const status = (type: string, ...detail: string[]) => [
  '846',
  `BIA*00*${type}*1*20260820`,
  'DTM*197*20260811',
  ...PARTIES,
  ...detail,
];

/** One set of each kind, as its code and its segments. All but the 846 are history. */
export const SETS = {
  846: status('LC', ...balance()),
  947: [
    '947',
    'W15*20260820***00*NU*W1',
    ...PARTIES,
    `W19*AA*50*EA**FS*${NSN}**********AD`,
    DOCUMENT,
    'G62*09*20260808',
    ...CODES,
  ],
  867: [
    '867',
    'BPT*00**20260820*01***W1',
    ...PARTIES,
    'PTD*SS',
    'QTY*V3*50*EA',
    `LIN**FS*${NSN}`,
    'REF*TN*N0010462200001',
    'DTM*514*20260808',
    ...CODES,
  ],
  527: [
    '527',
    'BR*00*D4*20260820***W1',
    ...PARTIES,
    `LIN*A*FS*${NSN}`,
    'CS*SPE7M1-26-P-0042***C7*0001',
    'RCD**50*EA',
    'G62*35*20260808',
    ...CODES,
  ],
  940: ['940', 'W05*N*1****NA*W1', ...PARTIES, 'LX*1', `W01*50*EA**FS*${NSN}`, DOCUMENT, 'G62*09*20260808', ...CODES],
  945: [
    '945',
    'W06*N**********NK*W1',
    ...PARTIES,
    'LX*1',
    `W12*CC*60*50*10*EA**FS*${NSN}`,
    DOCUMENT,
    'G62*09*20260808',
    ...CODES,
  ],
};

/** A set with each of some texts replaced, where `~` parts its segments. */
export function edited(set: string[], ...changes: [from: string, to: string][]) {
  let text = set.join('~');
  for (const [from, to] of changes) {
    if (!text.includes(from)) throw new Error(`The set has no ${from}`);
    text = text.replace(from, to);
  }
  return text.split('~').filter(Boolean);
}

export function interchange(sets: string[][], { number = 101, usage = 'P' } = {}) {
  const control = String(number).padStart(9, '0');
  const written = sets.flatMap(([code, ...segments], at) => {
    const own = String(at + 1).padStart(4, '0');
    return [`ST*${code}*${own}`, ...segments, `SE*${segments.length + 2}*${own}`];
  });
  return [
    `ISA*00*          *00*          *10*SW3100         *10*SC0700         *260820*0600*^*00403*${control}*0*${usage}*>`,
    'GS*IB*DEPOT*OWNER*20260820*0600*7*X*004030',
    ...written,
    `GE*${sets.length}*7`,
    `IEA*1*${control}~\n`,
  ].join('~\n');
}

export const readSets = (sets: string[][], x12?: object, kind: 'depot' | 'owner-history' = 'depot') =>
  read(kind, interchange(sets), x12 && { activities: activities({ x12 }) });

/** By an independent reader, which checks every count and control number: each set's segments, as lists of values. */
export function secondReading(text: string) {
  const interchanges = text
    .split(/(?=^ISA)/m)
    .filter(Boolean)
    .map((one) => new X12Parser(true).parse(one));
  return interchanges.map(({ header, functionalGroups }) => ({
    isa: ['ISA', ...header.elements.map(({ value }) => value.trim())],
    sets: functionalGroups.flatMap(({ transactions }) =>
      transactions.map(({ segments }) =>
        segments.map(({ tag, elements }) => [tag, ...elements.map(({ value }) => value)].join('*')),
      ),
    ),
  }));
}
