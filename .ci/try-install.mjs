// Run by .ci/package in a folder where qlr has just been installed. Its argument says whose PostgreSQL the demo
// must take: `machine` or `npm`.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const QLR = 'node_modules/.bin/qlr';

function reconcileExample() {
  const folder = 'node_modules/qlr/examples/accountable-depot';
  assert.match(execFileSync(QLR, ['reconcile', folder], { encoding: 'utf8' }), /F-024E/);
  const { lines } = JSON.parse(execFileSync(QLR, ['reconcile', folder, '--json'], { maxBuffer: 2 ** 28 }));
  assert(
    lines.some((line) => line.adjustment !== 0),
    'The example gave no adjustment.',
  );
}

async function importLibrary() {
  const exported = Object.values(await import('qlr'));
  assert(
    exported.some((it) => typeof it === 'function'),
    'The library exports no function.',
  );
  const { types } = JSON.parse(readFileSync('node_modules/qlr/package.json', 'utf8')).exports['.'];
  assert(existsSync(`node_modules/qlr/${types}`), 'The library has no types.');
}

async function runDemo() {
  const port = await freePort();
  // In a process group of its own, as under a shell, so that the signal is what Ctrl-C sends.
  const demo = spawn(QLR, ['demo', '--port', String(port), '--data', 'data'], { detached: true });
  const ended = once(demo, 'exit');
  const said = [];
  const ready = new Promise((resolve) => {
    for (const input of [demo.stdout, demo.stderr]) {
      createInterface({ input }).on('line', (line) => said.push(line) && line.includes('Workbench:') && resolve());
    }
  });
  try {
    const died = ended.then(() => assert.fail('The demo ended by itself.'));
    await within(600, 'start', Promise.race([ready, died]));
    const build = said.find((line) => line.startsWith('Database:'));
    assert.equal(/(embedded|qlr)-postgres/.test(build) ? 'npm' : 'machine', process.argv[2], build);
    console.log(build);
    await checkWorkbench(`http://127.0.0.1:${port}/`);
    const postgres = Number.parseInt(readFileSync('data/postgres/postmaster.pid', 'utf8'), 10);
    process.kill(-demo.pid, 'SIGINT');
    const [code] = await within(120, 'stop', ended);
    assert([0, 130].includes(code), `The demo ended with ${code}.`);
    assert(!isRunning(postgres), 'PostgreSQL outlived the demo.');
    assert(!isRunning(-demo.pid), 'A worker outlived the demo.');
  } catch (error) {
    console.error(said.slice(-40).join('\n'));
    if (isRunning(-demo.pid)) process.kill(-demo.pid, 'SIGINT');
    await Promise.race([ended, sleep(20_000, null, { ref: false })]);
    if (isRunning(-demo.pid)) process.kill(-demo.pid, 'SIGKILL');
    throw error;
  }
}

async function checkWorkbench(address) {
  const page = await fetch(address);
  assert.equal(page.status, 200);
  assert.match(page.headers.get('content-type'), /html/);
  const source = /<script[^>]* src="([^"]+)"/.exec(await page.text())?.[1];
  assert(source, 'The page names no script.');
  const url = new URL(source, address);
  assert.equal(url.origin, new URL(address).origin, 'The script is not served by qlr.');
  const script = await fetch(url);
  assert.equal(script.status, 200);
  // A missing file may be answered with the page itself.
  assert.match(script.headers.get('content-type'), /javascript/);
  assert.notEqual(await script.text(), '');
}

function within(seconds, what, work) {
  const late = sleep(seconds * 1000, null, { ref: false });
  return Promise.race([work, late.then(() => assert.fail(`The demo did not ${what} in ${seconds} s.`))]);
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

for (const check of [reconcileExample, importLibrary, runDemo]) {
  await check();
  console.log(`ok ${check.name}`);
}
