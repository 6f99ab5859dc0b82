import { defineConfig } from 'vitest/config';

// `npm run test:cluster` runs the tests that need a real OpenSearch, and `npm test` all the others.
export default defineConfig(({ mode }) => ({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    include: [mode === 'cluster' ? 'test/cluster/**/*.test.ts' : 'test/**/*.test.ts'],
    exclude: mode === 'cluster' ? [] : ['test/cluster/**'],
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 40_000 }, requireAssertions: true },
  },
}));
