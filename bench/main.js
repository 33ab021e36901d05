// Usage: npm run bench -- NAME [--json]
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { nodeModuleOptions } from '../scripts/bundling.js';

const [name, ...flags] = process.argv.slice(2);
const names = readdirSync('bench').flatMap((file) => /^(.*)\.bench\.ts$/.exec(file)?.[1] ?? []);
if (!names.includes(name) || !existsSync('dist')) {
  console.error(`After npm ci, name a benchmark: ${names.join(', ')}.`);
  process.exit(2);
}

// Bundled as the product is, and into dist, where the kernels are.
const outfile = `dist/bench-${process.pid}.mjs`;
const external = [...nodeModuleOptions.external, 'playwright-core'];
await build({ ...nodeModuleOptions, external, entryPoints: [`bench/${name}.bench.ts`], outfile });
process.exitCode =
  spawnSync(process.execPath, [outfile, ...flags], { stdio: 'inherit', env: { CAUSEWAY_JOBS: '1', ...process.env } })
    .status ?? 1;
rmSync(outfile);
