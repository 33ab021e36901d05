import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { estimators } from '../../src/estimators/registry.js';
import { isError, severities } from '../../src/model/finding.js';
import { headOf, indexOf, marker } from './reference.js';

const read = (path) => readFileSync(path, 'utf8');
const pages = [
  'README.md',
  ...['docs', 'media'].flatMap((root) => readdirSync(root, { recursive: true }).map((file) => join(root, file))),
].filter((path) => path.endsWith('.md'));

test.for([
  ['README', indexOf([...estimators.values()])],
  ...Array.from(estimators.values(), (own) => [own.name, headOf(own)]),
])('the page %s agrees with the descriptors', async ([name, head]) => {
  const path = resolve(`docs/methods/${name}.md`);
  const [, written = '\n'] = existsSync(path) ? read(path).split(marker) : [];
  await expect(`${head}\n\n${marker}${written}`).toMatchFileSnapshot(path);
  expect(written.trim()).not.toBe('');
});

test('each model in the manual is free of errors', () => {
  const models = pages.flatMap((path) =>
    Array.from(read(path).matchAll(/^```scm\n([^]*?)^```/gm), ([, text]) => ({ path, text })),
  );
  expect(models.length).toBeGreaterThan(5);
  expect(
    models.flatMap(({ path, text }) =>
      analyse(text)
        .findings.filter(isError)
        .map(({ message }) => `${path}: ${message}`),
    ),
  ).toEqual([]);
});

test('each link leads to a file, and to a heading that it has', () => {
  const anchorsIn = (path) =>
    Array.from(read(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((path) =>
    Array.from(read(path).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(path), file) : path;
      return existsSync(target) && (!anchor || anchorsIn(target).includes(anchor)) ? [] : `${path}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('each diagnostic is explained', () => {
  expect(Object.keys(severities).filter((code) => !read('docs/diagnostics.md').includes(`| \`${code}\` |`))).toEqual(
    [],
  );
});
