import { defineConfig } from 'vitest/config';
import { testedCode } from './scripts/tested-code.js';

const project = (test) => ({
  plugins: [testedCode],
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    tags: [{ name: 'long', description: 'Many simulated samples or edits, or much training.', timeout: 300_000 }],
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/build\/tested/] } },
    ...test,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: ['scripts/tested-code.js'],
    projects: [
      project({
        name: 'unit',
        include: ['test/**/*.test.ts'],
        exclude: ['test/reference/**', 'test/peers/**', 'test/queue/**', 'test/release/**'],
      }),
      project({ name: 'reference', include: ['test/reference/**/*.test.ts'] }),
      project({ name: 'peers', include: ['test/peers/*.test.ts'] }),
      project({ name: 'queue', include: ['test/queue/*.test.ts'] }),
      project({ name: 'release', include: ['test/release/*.test.ts'], testTimeout: 400_000 }),
      project({ name: 'editor', include: ['e2e/*.test.ts'], fileParallelism: false, testTimeout: 240_000 }),
    ],
  },
});
