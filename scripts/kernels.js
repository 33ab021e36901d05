// Compiles src/tensor/c. As a command: `wasm` rebuilds the committed kernels.wasm, `check` fails if that
// file is out of date or the ARM source does not compile, and `sanitized` builds the addon for test:asan.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, rename } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const source = 'src/tensor/c';
export const wasmFile = `${source}/kernels.wasm`;
export const addonName = `kernels-${process.platform}-${process.arch}.node`;

const execute = promisify(execFile);
const common = [
  '-std=gnu11',
  '-O2',
  '-Wall',
  '-Wextra',
  '-ffp-contract=fast',
  '-fno-math-errno',
  '-fno-strict-aliasing',
];
const x86Sets = { avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'], avx2: ['-mavx2', '-mfma'] };
const instructionSets = { ...(process.arch === 'x64' && x86Sets), portable: [] };

/** Builds the addon, unless these sources and flags are built already, and returns its path. */
export async function buildAddon(extraFlags = []) {
  if (process.platform === 'win32') throw new Error('it is not built on Windows');
  const compiler = process.env.CC ?? 'cc';
  const flags = [...common, '-fPIC', ...extraFlags];
  const hash = createHash('sha256').update([compiler, addonName, ...flags].join());
  for (const file of (await readdir(source)).sort())
    if (/\.[ch]$/.test(file)) hash.update(await readFile(`${source}/${file}`));
  const folder = `build/${hash.digest('hex').slice(0, 12)}`;
  const addon = `${folder}/${addonName}`;
  if (existsSync(addon)) return addon;

  await mkdir(folder, { recursive: true });
  const objects = await Promise.all(
    Object.entries(instructionSets).map(async ([name, own]) => {
      const object = `${folder}/${name}.o`;
      const { stderr } = await execute(compiler, [
        ...flags,
        ...own,
        `-DRUN_PROGRAM=run_${name}`,
        '-fvisibility=hidden',
        '-c',
        `${source}/program.c`,
        '-o',
        object,
      ]);
      process.stderr.write(stderr);
      return object;
    }),
  );
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
  const linking = process.platform === 'darwin' ? ['-bundle', '-undefined', 'dynamic_lookup'] : ['-shared'];
  await execute(compiler, [
    ...flags,
    ...linking,
    `-I${headers}`,
    `${source}/addon.c`,
    ...objects,
    '-o',
    `${addon}.draft`,
  ]);
  await rename(`${addon}.draft`, addon);
  return addon;
}

/** The committed file is built by Debian 12's clang and lld, version 14. Another version gives other bytes. */
async function buildWasm(output) {
  // Loop strength reduction keeps a pointer for each row of a tile, which V8 then spills.
  const target = [
    '--target=wasm32',
    '-msimd128',
    '-mbulk-memory',
    '-mllvm',
    '-disable-lsr',
    '-ffreestanding',
    '-nostdlib',
    '-DRUN_PROGRAM=run',
  ];
  const linking = '-Wl,--no-entry,--export=run,--export=__heap_base,--strip-all,--max-memory=4294967296';
  await execute('clang', [...common, '-Werror', ...target, linking, `${source}/program.c`, '-o', output]);
}

const commands = {
  wasm: () => buildWasm(wasmFile),
  async check() {
    await mkdir('build', { recursive: true });
    await buildWasm('build/kernels.wasm');
    if (!(await readFile('build/kernels.wasm')).equals(await readFile(wasmFile))) {
      throw new Error(`${wasmFile} does not match its source. Run: node scripts/kernels.js wasm`);
    }
    const arm = ['--target=aarch64-linux-gnu', '-ffreestanding', '-DRUN_PROGRAM=run_portable'];
    await execute('clang', [...common, '-Werror', ...arm, '-c', `${source}/program.c`, '-o', 'build/neon.o']);
  },
  async sanitized() {
    const addon = await buildAddon(['-O1', '-g', '-fsanitize=address', '-fno-omit-frame-pointer']);
    await copyFile(addon, 'build/sanitized.node');
  },
};

if (import.meta.filename === process.argv[1]) await commands[process.argv[2]]();
