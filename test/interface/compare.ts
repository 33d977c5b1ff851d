// Each comparison lists what would break a program that was written against the earlier release. Additions break nothing.
import { isDeepStrictEqual } from 'node:util';
import type { Json } from '../support/service.ts';

const show = JSON.stringify;
const lost = (then: Json[] = [], now: Json[] = []) => then.filter((value) => !now.includes(value));
const when = (broken: unknown, message: string) => (broken ? [message] : []);

/** Reports each member that is gone, and compares the rest. */
function eachKept(then: Json, now: Json, at: string, compare: (then: Json, now: Json, at: string) => string[]) {
  return Object.keys(then ?? {}).flatMap((name) => {
    const here = `${at} ${name}`.trim();
    return now?.[name] === undefined ? [`${here} is gone`] : compare(then[name], now[name], here);
  });
}

/** A schema as a list of plain alternatives, each of one type, with references followed. */
function alternatives(schema: Json, document: Json): Json[] {
  if (schema === false) return [];
  if (schema === true || schema === undefined) return [{}];
  const { $ref, anyOf, oneOf, ...rest } = schema;
  const inner = $ref ? [document.components.schemas[$ref.split('/').at(-1)]] : (anyOf ?? oneOf);
  if (inner) return inner.flatMap((one: Json) => alternatives(one, document).map((plain) => ({ ...plain, ...rest })));
  if (Array.isArray(rest.type)) return rest.type.map((type: string) => ({ ...rest, type }));
  const { const: only, ...plain } = rest;
  return [only === undefined ? plain : { ...plain, enum: [only] }];
}

const isWithin = (type?: string, wider?: string) =>
  wider === undefined || type === wider || (type === 'integer' && wider === 'number');

/** What is wrong with the candidate that fits best. */
const best = (problems: string[][]) => problems.toSorted((a, b) => a.length - b.length)[0];

/** The schema of an object's field, whether the object names its fields or is a record. Undefined if it has none. */
function fieldOf(object: Json, name: string) {
  const inRecord = object.additionalProperties && (object.propertyNames?.enum?.includes(name) ?? true);
  return object.properties?.[name] ?? (inRecord ? object.additionalProperties : undefined);
}

const fieldNames = (object: Json): string[] => [
  ...new Set([...Object.keys(object.properties ?? {}), ...(object.propertyNames?.enum ?? [])]),
];
const isOpenRecord = (object: Json) => Boolean(object.additionalProperties) && !object.propertyNames?.enum;

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
/** Whether a new one of these takes all that the old one took is too hard to tell, so any change counts as a break. */
const OTHER_RULES = ['pattern', 'format', 'multipleOf', 'uniqueItems', 'allOf', 'not'];

class Schemas {
  constructor(
    private readonly earlier: Json,
    private readonly later: Json,
  ) {}

  /** All that a program could send must still be taken, and mean the same. */
  sent(then: Json, now: Json, at: string): string[] {
    const candidates = alternatives(now, this.later);
    return alternatives(then, this.earlier)
      .flatMap((old) => old.enum?.map((value: Json) => ({ ...old, enum: [value] })) ?? [old])
      .flatMap((old) => {
        const takes = (one: Json) => isWithin(old.type, one.type) && (!one.enum || one.enum.includes(old.enum?.[0]));
        const problems = best(candidates.filter(takes).map((one) => this.sentAlternative(old, one, at)));
        return problems ?? [`${at} no longer takes ${old.enum ? show(old.enum[0]) : `any ${old.type ?? 'value'}`}`];
      });
  }

  private sentAlternative(then: Json, now: Json, at: string): string[] {
    const narrowed = [
      ...LOWER_BOUNDS.filter((rule) => now[rule] > (then[rule] ?? -Infinity)),
      ...UPPER_BOUNDS.filter((rule) => now[rule] < (then[rule] ?? Infinity)),
      ...OTHER_RULES.filter((rule) => rule in now && !isDeepStrictEqual(then[rule], now[rule])),
    ];
    return [
      ...narrowed.map((rule) => `${at} has a new ${rule}, ${show(now[rule])}`),
      ...when('default' in then && !isDeepStrictEqual(then.default, now.default), `${at} has another default`),
      ...(now.type === 'array' ? this.items(then, now, at, 'sent') : []),
      ...(now.type === 'object' ? this.sentFields(then, now, at) : []),
    ];
  }

  private sentFields(then: Json, now: Json, at: string): string[] {
    return [
      ...lost(now.required, then.required).map((name) => `${at}.${name} is now required`),
      ...this.fields(then, now, at, 'sent'),
      ...(isOpenRecord(then) && isOpenRecord(now)
        ? this.sent(then.propertyNames, now.propertyNames, `${at} keys`)
        : []),
    ];
  }

  /** All that a program could read must still be there, and of the same type. */
  received(then: Json, now: Json, at: string): string[] {
    const [olds, news] = [alternatives(then, this.earlier), alternatives(now, this.later)];
    const pairs = olds.flatMap((old) =>
      news
        .filter((one) => isWithin(one.type, old.type))
        .map((one) => ({ old, one, problems: this.receivedAlternative(old, one, at) })),
    );
    const bestFor = (schema: Json) =>
      best(pairs.filter(({ old, one }) => old === schema || one === schema).map(({ problems }) => problems));
    const valuesOf = (all: Json[]) => all.flatMap((one) => one.enum ?? []);
    const anyValue = news.some((one) => one.type !== 'null' && !one.enum);
    return [
      ...news.flatMap((one) => bestFor(one) ?? [`${at} can now be ${one.type ?? 'anything'}`]),
      // A field that is never null any more harms nobody.
      ...olds.flatMap((old) => bestFor(old) ?? when(old.type !== 'null', `${at} is no longer ${old.type}`)),
      ...(anyValue ? [] : lost(valuesOf(olds), valuesOf(news))).map((value) => `${at} is never ${show(value)}`),
    ];
  }

  private receivedAlternative(then: Json, now: Json, at: string): string[] {
    const optional = lost(then.required, now.required).filter((name) => fieldOf(now, name));
    return [
      ...when(then.format && then.format !== now.format, `${at} is no longer a ${then.format}`),
      ...optional.map((name) => `${at}.${name} is now optional`),
      ...(then.type === 'array' ? this.items(then, now, at, 'received') : []),
      ...(then.type === 'object' ? this.fields(then, now, at, 'received') : []),
    ];
  }

  private items(then: Json, now: Json, at: string, way: 'sent' | 'received'): string[] {
    const places = (then.prefixItems ?? []).flatMap((old: Json, index: number) =>
      this[way](old, now.prefixItems?.[index] ?? now.items, `${at}[${index}]`),
    );
    return [...places, ...(then.items === false ? [] : this[way](then.items, now.items, `${at}[]`))];
  }

  private fields(then: Json, now: Json, at: string, way: 'sent' | 'received'): string[] {
    const named = fieldNames(then).flatMap((name) =>
      fieldOf(now, name)
        ? this[way](fieldOf(then, name), fieldOf(now, name), `${at}.${name}`)
        : `${at}.${name} is gone`,
    );
    if (!isOpenRecord(then)) return named;
    if (!isOpenRecord(now)) return [...named, `${at} no longer has keys of any name`];
    return [...named, ...this[way](then.additionalProperties, now.additionalProperties, `${at}.*`)];
  }
}

function compareOperation(schemas: Schemas, then: Json, now: Json, at: string): string[] {
  const byName = ({ parameters = [] }: Json) =>
    Object.fromEntries(parameters.map((one: Json) => [`${one.in} ${one.name}`, one]));
  const [oldParameters, parameters] = [byName(then), byName(now)];
  const content = (old: Json, one: Json, here: string, way: 'sent' | 'received') =>
    eachKept(old?.content, one?.content, here, (a, b) => schemas[way](a.schema, b.schema, here));
  return [
    ...when(now.security?.length && !then.security?.length, `${at} now needs a key`),
    ...lost(then['x-roles'], now['x-roles'] ?? then['x-roles']).map((role) => `${at} is closed to ${role}`),
    ...eachKept(oldParameters, parameters, at, (old, one, here) => schemas.sent(old.schema, one.schema, here)),
    ...Object.keys(parameters)
      .filter((name) => parameters[name].required && !oldParameters[name]?.required)
      .map((name) => `${at} ${name} is now required`),
    ...when(now.requestBody?.required && !then.requestBody?.required, `${at} body is now required`),
    ...content(then.requestBody, now.requestBody, `${at} body`, 'sent'),
    ...eachKept(then.responses, now.responses, at, (old, one, here) => content(old, one, here, 'received')),
  ];
}

/** Of two OpenAPI documents. */
export function apiBreaks(then: Json, now: Json): string[] {
  const schemas = new Schemas(then, now);
  const operations = ({ paths }: Json) =>
    Object.fromEntries(
      Object.keys(paths).flatMap((path) =>
        Object.keys(paths[path]).map((method) => [`${method.toUpperCase()} ${path}`, paths[path][method]]),
      ),
    );
  const breaks = eachKept(operations(then), operations(now), '', (...pair) => compareOperation(schemas, ...pair));
  return [...new Set(breaks)];
}

/** Of a flag or an argument. */
function compareValue(then: Json, now: Json, at: string): string[] {
  const [taken, takes] = [then.choices ?? then.samples, now.choices ?? now.samples];
  const refused = takes && (taken ? lost(taken, takes) : ['any value']);
  return [
    ...(refused ?? []).map((value: string) => `${at} no longer takes ${value}`),
    ...when(then.value !== now.value || then.variadic !== now.variadic, `${at} takes another number of values`),
    ...when('default' in then && !isDeepStrictEqual(then.default, now.default), `${at} has another default`),
    ...when(then.variable && then.variable !== now.variable, `${at} no longer reads ${then.variable}`),
  ];
}

export function commandLineBreaks(then: Json, now: Json): string[] {
  // Arguments go by their place, since a user never types their names.
  const inputsOf = (command: Json) => ({
    ...Object.fromEntries(command.arguments.map((one: Json, index: number) => [`argument ${index + 1}`, one])),
    ...command.flags,
  });
  const commands = eachKept(then.commands, now.commands, '', (old, command, at) => {
    const [oldInputs, inputs] = [inputsOf(old), inputsOf(command)];
    const demanded = Object.keys(inputs).filter((name) => inputs[name].mandatory && !oldInputs[name]?.mandatory);
    return [
      ...eachKept(oldInputs, inputs, at, compareValue),
      ...demanded.map((name) => `${at} ${name} is now required`),
    ];
  });
  const ofFlags = Object.values(now.commands).flatMap(({ flags }: Json) =>
    Object.values(flags).map(({ variable }: Json) => variable),
  );
  return [...commands, ...lost(then.variables, [...now.variables, ...ofFlags]).map((name) => `${name} is not read`)];
}

/** Of what the package exports. The compiler judges its types, on each release's `program.ts`. */
export function libraryBreaks(then: Json, now: Json): string[] {
  const compareShape = (old: Json, shape: Json, at: string): string[] =>
    typeof old === 'object'
      ? eachKept(old, shape, at, compareShape)
      : when(old !== shape, `${at} is no longer a ${old}`);
  return [
    ...lost(then.entries, now.entries).map((entry) => `the entry ${entry} is gone`),
    ...compareShape(then.values, now.values, ''),
    ...lost(then.declared, now.declared).map((name) => `${name} is not declared`),
  ];
}
