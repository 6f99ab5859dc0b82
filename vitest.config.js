import { defineConfig } from 'vitest/config';

/** Folders of tests that have a command of their own, as they need Java or the package registry. */
const APART = ['cluster', 'package'];

/** What the quick tier leaves out. */
const SLOW = ['test/browser/**', 'test/**/*.slow.test.ts'];

export default defineConfig(({ mode }) => ({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    include: [APART.includes(mode) ? `test/${mode}/**/*.test.ts` : 'test/**/*.test.ts'],
    exclude: [
      ...APART.filter((name) => name !== mode).map((name) => `test/${name}/**`),
      ...(mode === 'quick' ? SLOW : []),
    ],
    globalSetup: 'test/support/scratch-root.ts',
    maxWorkers: 2,
    // No test changes a module, and loading and warming the engine again for each file would take minutes in all.
    isolate: false,
    // Keeps compiled modules between runs, by their content.
    experimental: { fsModuleCache: true },
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 40_000 }, requireAssertions: true },
  },
}));
