// Each case spoils a copy of 0.2.0's interface in one way, or adds to it.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { apiBreaks, commandLineBreaks, libraryBreaks } from './compare.ts';
import { compile, programOf, ROOT, stored } from './releases.ts';

const GONE = Symbol('gone');
const without = (value) => (list) => list.filter((other) => other !== value);
const plus = (value) => (list) => [...(list ?? []), value];

/** `place` is a path of keys parted by blanks. `change` is the new value there, a function of the old one, or GONE. */
function breaksAfter(compare, part, place, change) {
  const now = stored('0.2.0', part);
  const keys = place.split(' ').map((key) => key.replace('~', ' '));
  const last = keys.pop();
  // A list's members can go by their names.
  const parent = keys.reduce((node, key) => node[key] ?? node.find(({ name }) => name === key), now);
  if (change === GONE) {
    expect(parent).toHaveProperty([last]);
    delete parent[last];
  } else parent[last] = typeof change === 'function' ? change(parent[last]) : change;
  return compare(stored('0.2.0', part), now);
}

describe('the API', () => {
  const breaksWith = (place, change) => breaksAfter(apiBreaks, 'openapi', place, change);
  const [START, LIST] = ['paths /v1/runs post', 'paths /v1/runs get'];
  const bodyOf = (operation) => `${operation} requestBody content application/json schema`;
  const [BODY, ACTIVITY] = [bodyOf(START), bodyOf('paths /v1/activities/{ric} put')];
  const RETRY = 'paths /v1/runs/{id}/retry post';
  const REPORT = 'paths /v1/runs/{id}/reports/{name} get responses 200 content application/json schema';
  const [RUN, SCHEMAS] = ['components schemas Run', 'components schemas'];
  const SUMMARY = `${RUN} properties summary anyOf 0 properties`;
  const body = (required) => ({ required, content: { 'application/json': { schema: { type: 'object' } } } });
  const parameter = (required) => ({ in: 'query', name: 'new', required, schema: { type: 'string' } });
  const orNull = (schema) => ({ anyOf: [schema, { type: 'null' }] });

  test.for([
    ['GET /v1/feed is gone', 'paths /v1/feed', GONE],
    ['POST /v1/runs is gone', START, GONE],
    ['POST /v1/runs is closed to monitor', `${START} x-roles`, without('monitor')],
    ['GET /health/live now needs a key', 'paths /health/live get security', [{ key: [] }]],
    ['query ric is gone', `${LIST} parameters`, (all) => all.filter(({ name }) => name !== 'ric')],
    ['query ric is now required', `${LIST} parameters ric required`, true],
    ['query new is now required', `${LIST} parameters`, plus(parameter(true))],
    ['query limit has a new maximum, 999', `${LIST} parameters limit schema maximum`, 999],
    ['query limit has a new minimum, 2', `${LIST} parameters limit schema minimum`, 2],
    ['query cursor has a new minLength, 1', `${LIST} parameters cursor schema minLength`, 1],
    ['query status no longer takes "ready"', `${LIST} parameters status schema enum`, without('ready')],
    ['query outcome no longer takes "infloat"', `${SCHEMAS} OutcomeInput enum`, without('infloat')],
    ['query format has another default', 'paths /v1/causes get parameters format schema default', 'csv'],
    ['retry body is now required', `${RETRY} requestBody`, body(true)],
    ['body application/json is gone', `${START} requestBody`, GONE],
    ['body multipart/form-data is gone', 'paths /v1/inspect post requestBody content multipart/form-data', GONE],
    ['body.scope is gone', `${BODY} properties scope`, GONE],
    ['body.scope is now required', `${BODY} required`, plus('scope')],
    ['body.scope no longer takes "full"', `${BODY} properties scope enum`, without('full')],
    ['body.post no longer takes any boolean', `${BODY} properties post type`, 'string'],
    ['body.ric no longer takes any string', `${BODY} properties ric enum`, ['SMS']],
    ['body.ric has a new pattern', `${BODY} properties ric pattern`, '^S..$'],
    ['body.policy no longer has keys of any name', `${BODY} properties policy additionalProperties`, false],
    ['body.policy.* no longer takes any value', `${BODY} properties policy additionalProperties`, { type: 'string' }],
    ['body.months no longer takes any null', `${ACTIVITY} properties months`, ({ anyOf }) => anyOf[0]],
    ['body.months has a new maxItems, 4', `${ACTIVITY} properties months anyOf 0 maxItems`, 4],
    ['body.months[] has a new maximum, 11', `${ACTIVITY} properties months anyOf 0 items maximum`, 11],
    ['body.layouts.dzb is gone', `${ACTIVITY} properties layouts anyOf 0 propertyNames enum`, without('dzb')],
    [
      'body.layouts.dzh.*[1] has a new maximum, 80',
      `${ACTIVITY} properties layouts anyOf 0 additionalProperties additionalProperties anyOf 0 prefixItems 1 maximum`,
      80,
    ],
    ['POST /v1/runs 202 is gone', `${START} responses 202`, GONE],
    ['items[].cutoff is gone', `${RUN} properties cutoff`, GONE],
    ['items[].scope is gone', `${RUN} properties scope`, GONE],
    ['items[].ric is now optional', `${RUN} required`, without('ric')],
    ['items[].ric can now be null', `${RUN} properties ric`, orNull],
    ['items[].ric can now be null', `${RUN} properties ric type`, ['string', 'null']],
    ['items[].id can now be number', `${RUN} properties id type`, 'number'],
    ['items[].id is no longer integer', `${RUN} properties id type`, 'string'],
    ['items[].ric can now be anything', `${RUN} properties ric`, {}],
    ['items[].cutoff is no longer a date', `${RUN} properties cutoff format`, 'date-time'],
    ['items[].status is never "posted"', `${RUN} properties status enum`, without('posted')],
    ['summary.outcomes.infloat is gone', `${SUMMARY} outcomes propertyNames enum`, without('infloat')],
    ['summary.records.* can now be string', `${SUMMARY} records additionalProperties`, { type: 'string' }],
    ['warnings[].code is gone', `${SCHEMAS} Note properties code`, GONE],
    ['default.code is gone', `${SCHEMAS} Problem properties code`, GONE],
    ['{name} 200.', `${REPORT} anyOf`, (all) => all.slice(0, -1)],
  ])('breaks when %s', ([message, place, change]) => {
    expect(breaksWith(place, change)).toContainEqual(expect.stringContaining(message));
  });

  test.for([
    ['other words', `${START} summary`, 'Start'],
    ['a new route', 'paths /v1/new', { get: { responses: {} } }],
    ['a new role', `${START} x-roles`, plus('researcher')],
    ['an optional parameter', `${LIST} parameters`, plus(parameter(false))],
    ['a wider range', `${LIST} parameters limit schema maximum`, 5000],
    ['a number where an integer was taken', `${LIST} parameters limit schema type`, 'number'],
    ['an optional body', `${RETRY} requestBody`, body(false)],
    ['an optional field to send', `${BODY} properties new`, { type: 'string' }],
    ['a field that need no longer be sent', `${BODY} required`, without('cutoff')],
    ['a new value to send', `${BODY} properties scope enum`, plus('some')],
    ['null to send', `${BODY} properties scope`, orNull],
    [
      'values written one by one',
      `${BODY} properties scope`,
      (old) => ({ anyOf: old.enum.map((value) => ({ type: 'string', const: value })) }),
    ],
    ['a new field to read', `${RUN} properties new`, { type: 'string' }],
    ['a field that is now always there', `${RUN} required`, plus('scope')],
    ['a field that is never null', `${RUN} properties postedBy type`, 'string'],
    ['a new value to read', `${RUN} properties status enum`, plus('voided')],
    [
      'a schema written out in place',
      `${RUN} properties warnings items`,
      stored('0.2.0', 'openapi').components.schemas.Note,
    ],
  ])('does not break with %s', ([, place, change]) => expect(breaksWith(place, change)).toEqual([]));
});

describe('the command line', () => {
  // A ~ stands for a blank within a key.
  const breaksWith = (place, change) => breaksAfter(commandLineBreaks, 'commandLine', place, change);
  const [SERVE, VERIFY] = ['commands qlr~serve flags', 'commands qlr~verify arguments'];
  const input = (mandatory) => ({ mandatory, variadic: false });

  test.for([
    ['qlr verify is gone', 'commands qlr~verify', GONE],
    ['qlr -V is gone', 'commands qlr flags -V', GONE],
    ['qlr serve --port is gone', `${SERVE} --port`, GONE],
    ['qlr serve --port has another default', `${SERVE} --port default`, 80],
    ['qlr serve --port no longer reads QLR_PORT', `${SERVE} --port variable`, 'PORT'],
    ['qlr serve --port no longer takes 0', `${SERVE} --port samples`, without('0')],
    ['qlr serve --host no longer takes any value', `${SERVE} --host choices`, ['localhost']],
    ['qlr serve --log-level no longer takes silent', `${SERVE} --log-level choices`, without('silent')],
    ['qlr serve --no-worker takes another number of values', `${SERVE} --no-worker value`, 'required'],
    ['qlr serve --admin-key is now required', `${SERVE} --admin-key mandatory`, true],
    ['qlr serve --new is now required', `${SERVE} --new`, input(true)],
    ['qlr verify argument 1 is gone', VERIFY, []],
    ['qlr verify argument 2 is now required', VERIFY, plus(input(true))],
    ['QLR_POSTGRES_BIN is not read', 'variables', without('QLR_POSTGRES_BIN')],
  ])('breaks when %s', ([message, place, change]) => expect(breaksWith(place, change)).toEqual([message]));

  test.for([
    ['a new command', 'commands qlr~new', { arguments: [input(true)], flags: {} }],
    ['an optional flag', `${SERVE} --new`, input(false)],
    ['an optional argument', VERIFY, plus(input(false))],
    ['an argument that may be left out', `${VERIFY} 0 mandatory`, false],
    ['another name for an argument', `${VERIFY} 0 name`, 'id'],
    ['a new choice', `${SERVE} --log-level choices`, plus('trace')],
    ['a flag that takes anything', `${SERVE} --port samples`, GONE],
  ])('does not break with %s', ([, place, change]) => expect(breaksWith(place, change)).toEqual([]));
});

describe('the library', () => {
  const breaksWith = (place, change) => breaksAfter(libraryBreaks, 'library', place, change);

  test.for([
    ['Refusal is gone', 'values Refusal', GONE],
    ['reconcileBatches is no longer a function', 'values reconcileBatches', {}],
    ['LAYOUTS dzh cutoff is gone', 'values LAYOUTS dzh cutoff', GONE],
    ['DEFAULT_POLICY infloatDays is no longer a number', 'values DEFAULT_POLICY infloatDays', 'string'],
    ['Policy is not declared', 'declared', without('Policy')],
    ['the entry ./package.json is gone', 'entries', without('./package.json')],
  ])('breaks when %s', ([message, place, change]) => expect(breaksWith(place, change)).toEqual([message]));

  test('does not break with a new setting', () =>
    expect(breaksWith('values DEFAULT_POLICY new', 'string')).toEqual([]));
});

describe('the stored program', () => {
  /** Compiles it against a package that is this build, but for the declarations given. */
  function compileWith(declarations) {
    const folder = mkdtempSync(join(tmpdir(), 'qlr-types-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const built = JSON.stringify(join(ROOT, 'dist/src/index.js'));
    const manifest = { name: 'qlr', type: 'module', exports: { types: './index.d.ts' } };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    writeFileSync(join(folder, 'index.d.ts'), `import * as q from ${built};\nexport * from ${built};\n${declarations}`);
    copyFileSync(programOf('0.2.0'), join(folder, 'program.ts'));
    return compile(join(folder, 'program.ts'));
  }

  test.for([
    ['a policy needs a new setting', 'export type Policy = q.Policy & { added: string };', /added/],
    ['a run needs a new field', 'export type LocalRun<B> = q.LocalRun<B> & { added: string };', /added/],
    ['a request loses a field', "export type RunRequest = Omit<q.RunRequest, 'expectedCount'>;", /expectedCount/],
    ['a cause is lost', "export type Cause = Exclude<q.Cause, 'violated'>;", /violated/],
    ['an optional field of a result is lost', "export type Outbound = Omit<q.Outbound, 'reversal'>;", /OldOutbound/],
    ['a field of a result may be null', "export type Result = Omit<q.Result, 'ric'> & { ric: string | null };", /ric/],
  ])('does not compile when %s', async ([, declarations, error]) => {
    expect(await compileWith(declarations)).toMatch(error);
  });

  test('compiles with an optional setting, a new outcome and a new field to read', async () => {
    const additions = `
      export type Policy = q.Policy & { added?: string };
      export type Outcome = q.Outcome | 'added';
      export type Unmatched = q.Unmatched & { added?: string };`;
    expect(await compileWith(additions)).toBe('');
  });
});
