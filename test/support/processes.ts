import { execFileSync, spawnSync } from 'node:child_process';

export const node = (...words) => spawnSync(process.execPath, words, { encoding: 'utf8' });
export const causeway = (...words) => node('bin/causeway.js', ...words);

/** The ids of the runner processes that descend from one process. */
export function runnersUnder(ancestor) {
  const processes = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => /(\d+)\s+(\d+)\s*(.*)/.exec(line))
    .map(([, id, parent, command]) => ({ id: Number(id), parent: Number(parent), command }));
  const below = (id) => processes.filter(({ parent }) => parent === id).flatMap((child) => [child, ...below(child.id)]);
  return below(ancestor)
    .filter(({ command }) => command.includes('runner.js'))
    .map(({ id }) => id);
}
