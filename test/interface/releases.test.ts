// A program written against any release keeps working. `test/fixtures/make-interface.ts` stores what each one offered.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { reconcileBatches } from '../../src/index.ts';
import { Activity, FEB, sharedService } from '../service/support.ts';
import { CASES } from '../support/service.ts';
import { apiBreaks, commandLineBreaks, libraryBreaks } from './compare.ts';
import { compile, describeRelease, programOf, ROOT, stored, storedVersions } from './releases.ts';

const service = sharedService();
const now = {};
beforeAll(async () => void Object.assign(now, await describeRelease(ROOT)));

test('the first release with this promise is stored', () => expect(storedVersions()).toContain('0.2.0'));

test('the document that is compared is the one that the service gives', async () => {
  expect(await service.api.get('/openapi.json')).toEqual(now.openapi);
});

describe.for(storedVersions())('of release %s', (version) => {
  test('no route, role, parameter or field is removed or narrowed', () => {
    expect(apiBreaks(stored(version, 'openapi'), now.openapi)).toEqual([]);
  });

  test('no command, argument, flag or variable is removed or narrowed', () => {
    expect(commandLineBreaks(stored(version, 'commandLine'), now.commandLine)).toEqual([]);
  });

  test('no export is removed', () => {
    expect(libraryBreaks(stored(version, 'library'), now.library)).toEqual([]);
  });

  test('a program that uses every export still compiles', async () => {
    const source = readFileSync(programOf(version), 'utf8');
    const body = source.slice(source.indexOf("from 'qlr'"));
    expect(stored(version, 'library').declared.filter((name) => !new RegExp(`\\b${name}\\b`).test(body))).toEqual([]);
    expect(await compile(programOf(version))).toBe('');
  });

  describe('a whole policy is taken', () => {
    // Each use changes a value, which shows that the policy was read and not passed over.
    const policyWith = (changes) => ({ ...stored(version, 'policy'), ...changes });

    test.for([
      ['PUT', 31],
      ['PATCH', 32],
    ])('by %s /v1/policy', async ([method, researchDays]) => {
      const policy = policyWith({ researchDays });
      expect(await service.api.call(method, '/v1/policy', policy)).toMatchObject(policy);
      expect(await service.api.get('/v1/policy')).toMatchObject(policy);
    });

    test('by a run', async () => {
      const policy = policyWith({ researchDays: 33 });
      const depot = await Activity.create(service.api);
      expect(await depot.preview(FEB, { balances: [[1, 100, 100]] }, { policy })).toMatchObject({
        status: 'ready',
        policy,
      });
    });

    test('by the library', async () => {
      const folder = join(CASES, 'f024e-sample');
      const read = (name) => readFileSync(join(folder, name), 'utf8');
      const { owner, ...request } = JSON.parse(read('run.json'));
      const files = readdirSync(folder).filter((name) => !name.endsWith('.json'));
      const result = await reconcileBatches({
        owner,
        request: { ...request, policy: policyWith({ infloatDays: 1 }) },
        batches: files.map((name) => ({ kind: name.split('.')[0], source: read(name) })),
      });
      expect(result.windowStart).toBe(request.cutoff);
      expect(result.lines).not.toEqual([]);
    });
  });
});
