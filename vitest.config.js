import { defineConfig } from 'vitest/config';

const shared = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ['test/support/setup.ts'] };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/reference/**', 'test/peers/**'],
        },
      },
      { test: { ...shared, name: 'reference', include: ['test/reference/**/*.test.ts'] } },
      { test: { ...shared, name: 'peers', include: ['test/peers/*.test.ts'] } },
      { test: { ...shared, name: 'editor', include: ['e2e/*.test.ts'], fileParallelism: false, testTimeout: 240_000 } },
    ],
  },
});
