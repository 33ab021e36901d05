// The licences of the packages whose code is bundled, which must travel with it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

function noticeOf(folder) {
  const { name, version, license = 'see below' } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  const texts = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
  return { name, license, texts, heading: `${name} ${version} (${license})` };
}

/** `inputs` are the paths that went into the bundles. Packages with the same text share one copy of it. */
export function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...folders]
    .sort()
    .filter((folder) => existsSync(`${folder}/package.json`))
    .map(noticeOf);
  const byText = new Map();
  for (const { name, license, texts, heading } of notices) {
    const text =
      texts.join('\n\n') ||
      `${name} ships no licence file. Its terms are those of ${license}: https://spdx.org/licenses/${license}.html`;
    byText.set(text, [...(byText.get(text) ?? []), heading]);
  }
  const opening =
    'Causeway bundles the packages below. The source of each is published on npm, under its name and version.';
  return (
    [opening, ...Array.from(byText, ([text, headings]) => `${'='.repeat(80)}\n${headings.join('\n')}\n\n${text}`)].join(
      '\n\n',
    ) + '\n'
  );
}
