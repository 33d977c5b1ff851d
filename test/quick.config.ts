import { defineConfig } from 'vitest/config';

/** The tests that need no build, database or other process. `npm test` runs them too. */
export default defineConfig({
  test: {
    include: [
      'test/structure.test.ts',
      'test/{engine,intake,reading,records,reports,x12}/*.test.ts',
      'test/proof/{equals,files,first-run}.test.ts',
      'test/simulation/{causes,examples,invariance,simulator}.test.ts',
      'test/storage/{chunks,copies}.test.ts',
      'test/watch/sieve.test.ts',
      'test/connections/url.test.ts',
    ],
    exclude: ['test/intake/processes.test.ts'],
    testTimeout: 120_000,
    isolate: false,
  },
});
