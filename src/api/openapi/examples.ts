// Examples are made from the schemas, so that none goes stale. A test holds each to its schema.

export interface JsonSchema {
  $ref?: string;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  format?: string;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  minItems?: number;
  items?: JsonSchema | false;
  prefixItems?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  description?: string;
}

/** Where the required fields alone would say too little. */
export const REQUEST_EXAMPLES: Record<string, object> = {
  'POST /v1/inventories': { ric: 'SMS', nsn: '5330012345678', cutoff: '2026-10-20', date: '2026-10-08' },
  'POST /v1/inventory-schedules': { ric: 'SMS', quarter: '2026-Q4', date: '2026-10-01', preview: true },
  'POST /v1/watches': { ric: 'SMS', asOf: '2026-10-20' },
  'PATCH /v1/watch-items/{id}': { status: 'set-aside', note: 'The depot will reverse it.' },
  'POST /v1/watch-items/{id}/send': { preview: true },
  'POST /v1/webhooks': { url: 'https://hooks.example.org/qlr', events: ['run.posted', 'watch.ready'] },
  'PATCH /v1/webhooks/{id}': { paused: true },
  'PATCH /v1/cases/{id}': { status: 'in-progress', note: 'Asked receiving for the DD 250.' },
  'POST /v1/cases/{id}/questions': { text: 'When was this stock last counted?' },
  'POST /v1/cases/bulk': { ids: [1, 2], set: { assignee: 'research desk' }, preview: true },
  'PUT /v1/activities/{ric}': { name: 'Central depot', accountable: true, operator: 'dla', autoWatch: true },
  'PATCH /v1/policy': { infloatDays: 7 },
  'PUT /v1/policy': { infloatDays: 7 },
  'PUT /v1/retention': { previewDays: 90, withdrawnDays: 90 },
  'POST /v1/keys': { role: 'depot', ric: 'SMS' },
};

/** By the name of the field. A value is used only where it has the field's type. */
const SAMPLES: Record<string, string | number> = {
  ric: 'SMS',
  owner: 'S9C',
  nsn: '5330012345678',
  condition: 'A',
  dic: 'D4S',
  documentNumber: 'SP070026C0417',
  unitOfIssue: 'EA',
  purpose: 'A',
  advice: 'BA',
  qualifier: 'ZZ',
  findingId: '1',
  quarter: '2026-Q3',
  month: '2026-09',
  subject: 'runs/1',
  reason: 'The depot sent the wrong file.',
  note: 'Checked with the depot.',
  createdBy: 'monitor',
  percent: 97.5,
  numerator: 390,
  denominator: 400,
  ownerQuantity: 120,
  depotQuantity: 132,
  quantity: 12,
  effect: 12,
  adjustment: 12,
  ageDays: 9,
};

const PROBLEM = {
  ...{ type: 'about:blank', title: 'Not Found', status: 404, code: 'not-found', detail: 'Run 7 does not exist.' },
  requestId: '6f1c2a9e-3d54-4b8a-9c07-2e5d81f4b630',
};

const FORMATS: Record<string, string> = { date: '2026-10-06', 'date-time': '2026-10-08T14:30:00.000Z' };

function textOf({ format = '', pattern, description = '' }: JsonSchema, name: string): string {
  const isMoney = /^Dollars/.test(description) || /value|gains|losses|gross|net|cost/i.test(name);
  const samples = typeof SAMPLES[name] === 'string' ? SAMPLES[name] : [];
  const candidates = [
    FORMATS[format] ?? [],
    samples,
    isMoney ? '1250.00' : [],
    name || 'text',
    'A',
    'SMS',
    'D4S',
    '1250.00',
  ].flat();
  return candidates.find((text) => !pattern || new RegExp(pattern).test(text)) ?? name;
}

/** A request's example has only the fields that are required. An answer's has them all. */
export function exampleOf(
  schema: JsonSchema,
  named: Record<string, JsonSchema>,
  use: 'request' | 'response',
  name = '',
): unknown {
  const of = (inner: JsonSchema, field = name): unknown => exampleOf(inner, named, use, field);
  const { $ref, properties = {}, required = [], additionalProperties, items, minimum, maximum } = schema;
  const choices = schema.anyOf ?? schema.oneOf;
  const types = choices?.map(({ type }) => type) ?? [schema.type].flat();
  if (types.includes('null') && (name === 'next' || name === 'error')) return null;
  if ($ref?.endsWith('/Problem')) return PROBLEM;
  if ($ref) return of(named[$ref.slice($ref.lastIndexOf('/') + 1)] ?? {});
  if (choices?.[0]) return of(choices[0]);
  if (schema.const !== undefined || schema.enum) return schema.const ?? schema.enum?.[0];
  switch (types[0]) {
    case 'object': {
      const fields = use === 'request' ? required : [...new Set([...Object.keys(properties), ...required])];
      const other = typeof additionalProperties === 'object' ? additionalProperties : {};
      return Object.fromEntries(fields.map((field) => [field, of(properties[field] ?? other, field)]));
    }
    case 'array':
      return (schema.prefixItems ?? Array(schema.minItems || 1).fill(items || {})).map((inner) => of(inner));
    case 'integer':
    case 'number': {
      const sample = typeof SAMPLES[name] === 'number' ? SAMPLES[name] : 1;
      return Math.min(Math.max(sample, minimum ?? sample), maximum ?? Number.POSITIVE_INFINITY);
    }
    case 'boolean':
      return false;
    case 'null':
      return null;
    default:
      return textOf(schema, name);
  }
}
