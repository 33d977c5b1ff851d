import { defineConfig } from 'vitest/config';
import type { Reporter } from 'vitest/node';

/** A test that skips for want of Redis or a browser must not pass for a green run in CI. */
const noSkips: Reporter = {
  onTestRunEnd(modules) {
    for (const module of modules) {
      for (const test of module.children.allTests('skipped')) {
        console.error(`QLR_NO_SKIPS is set, but this was skipped: ${module.relativeModuleId} > ${test.fullName}`);
        process.exitCode = 1;
      }
    }
  },
};

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    reporters: process.env.QLR_NO_SKIPS === '1' ? ['default', noSkips] : ['default'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
