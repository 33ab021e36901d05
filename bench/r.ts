import { spawnSync } from 'node:child_process';

/** What R prints. Without R or one of these Debian packages, it ends the benchmark and says what to install. */
export function runR(script, ...packages) {
  const { stdout, stderr, status } = spawnSync('Rscript', ['-e', script.replaceAll('\n', ';')], { encoding: 'utf8' });
  if (status === 0) return stdout;
  console.error(`${stderr ?? ''}R failed. On Debian: apt-get install ${['r-base-core', ...packages].join(' ')}`);
  process.exit(1);
}
