// Prints, as JSON, all that a program can use of the built release in the folder named. It has a process to itself, since
// loading the command line would otherwise run it.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const release = resolve(process.argv[2]);
const read = (path) => readFileSync(join(release, path), 'utf8');
const load = (path) => import(pathToFileURL(join(release, path)).href);
const require = createRequire(join(release, 'package.json'));
const manifest = JSON.parse(read('package.json'));

async function describeApi() {
  const { buildApp } = await load('dist/src/api/app.js');
  // No request is served, so nothing reaches for the database or the queue.
  const app = await buildApp({ idleSeconds: 1 }, { log: require('pino')({ enabled: false }), rateLimit: 1 });
  await app.ready();
  const document = app.swagger();
  await app.close();
  return document;
}

/** A flag's range is hidden in its parser, so the parser is asked about these. They include the end of every range. */
const SAMPLES = '0 1 64 256 1000 3600 65535 1000000000 2147483647 S9C s9c SC0700 sc0700 2026-05-12 a/path'.split(' ');

function describeValue({ parseArg, argChoices, variadic, defaultValue }) {
  const accepts = (sample) => {
    try {
      parseArg(sample);
      return true;
    } catch {
      return false;
    }
  };
  const samples = parseArg && !argChoices ? SAMPLES.filter(accepts) : undefined;
  return { default: defaultValue, choices: argChoices, samples, variadic };
}

function describeCommand(command, path) {
  const flags = command.options.flatMap((option) => {
    const value = option.required ? 'required' : option.optional ? 'optional' : 'none';
    const flag = { value, mandatory: option.mandatory, variable: option.envVar, ...describeValue(option) };
    return [option.long, option.short].filter(Boolean).map((name) => [name, flag]);
  });
  const described = {
    arguments: command.registeredArguments.map((one) => ({
      name: one.name(),
      mandatory: one.required,
      ...describeValue(one),
    })),
    flags: Object.fromEntries(flags),
  };
  const below = command.commands.flatMap((one) =>
    [one.name(), ...one.aliases()].flatMap((name) => describeCommand(one, `${path} ${name}`)),
  );
  return [[path, described], ...below];
}

async function describeCommandLine() {
  let program;
  require('commander').Command.prototype.parseAsync = async function keep() {
    program = this;
  };
  await load(manifest.bin.qlr);
  // Some variables belong to no flag.
  const variables = ['dist/src', 'dist/db']
    .flatMap((folder) => readdirSync(join(release, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.js'))
    .flatMap((path) => read(path).match(/(?<=env\.)QLR_\w+/g) ?? []);
  return { commands: Object.fromEntries(describeCommand(program, 'qlr')), variables: [...new Set(variables)].sort() };
}

/** What kind of thing each member is. A default may change, but not vanish or become something else. */
function shapeOf(value) {
  if (Array.isArray(value)) return 'array';
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, shapeOf(member)]));
}

const entry = manifest.exports['.'];
const library = await load(entry.default);
const declared = [...read(entry.types).matchAll(/export (?:type )?\{([^}]*)\}/g)]
  .flatMap(([, list]) => list.split(','))
  .flatMap((item) => item.match(/\w+(?=\s*$)/) ?? []);

const description = {
  version: manifest.version,
  openapi: await describeApi(),
  commandLine: await describeCommandLine(),
  library: { entries: Object.keys(manifest.exports), values: shapeOf(library), declared: declared.sort() },
  policy: library.DEFAULT_POLICY,
};
process.stdout.write(JSON.stringify(description));
