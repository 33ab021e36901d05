// What could undo an answer, with the most harmful first and each said once.
import type { Diagnostic } from '../model/diagnostic.js';
import type { Code } from '../model/finding.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult } from '../questions/common/wording.js';
import { listOf } from '../wording/phrases.js';
import { disagreementIn } from './answer-wording.js';

export interface Concern {
  kind: Code | 'failed check' | 'disagreement';
  message: string;
  /** The first of those that it stands for. */
  diagnostic?: Diagnostic;
}

/** After the errors: the wrong data or graph, then a biased number, then a wrong interval, then a wide one. */
const byHarm: Concern['kind'][] = [
  'suspect-column',
  'implication-violated',
  'no-causal-path',
  'positivity-empty-cell',
  'positivity-overlap',
  'positivity-dose',
  'positivity-sequential',
  'weak-instrument',
  'model-assumption',
  'failed check',
  'disagreement',
  'unreliable',
  'missing-values',
  'bias-amplifier',
];

/** What several estimators say alike is said once, after their names. */
export function saidOnce<Item extends { by?: string; text: string }>(items: Item[]): (Item & { all: string[] })[] {
  const merged = new Map<string, Item & { all: string[] }>();
  for (const item of items) {
    const all = [...(merged.get(item.text)?.all ?? []), ...(item.by === undefined ? [] : [item.by])];
    merged.set(item.text, { ...(merged.get(item.text) ?? item), all: [...new Set(all)] });
  }
  return [...merged.values()];
}

/** Those that differ only in their numbers are given by the first, which is the headline's where it has one. */
function foldedAlike<Item extends { text: string; all: string[] }>(items: Item[]): (Item & { alike: string[] })[] {
  const shapeOf = ({ text, all }: Item): string =>
    all.length > 0 ? text.replace(/(?<![\w"=] ?)-?\d[\d,.e-]*|(?<=[a-z] )-?\d[\d,.e-]*/g, '#') : text;
  return items.flatMap((item, i) => {
    const same = items.filter(
      (other) => shapeOf(other) === shapeOf(item) && (other === item || !other.all.some((by) => item.all.includes(by))),
    );
    return items.indexOf(same[0]) === i ? { ...item, alike: same.slice(1).flatMap(({ all }) => all) } : [];
  });
}

/** Unless they are wanted `inFull`, warnings that differ only in their numbers are folded into one. */
export function concernsOf(results: CommonResult[], diagnostics: Diagnostic[], inFull = false): Concern[] {
  const ordered = results.length > 0 ? [...new Set([leadingResult(results), ...results])] : [];
  const raw = [
    ...diagnostics.map((diagnostic) => {
      const by = ordered.find(({ label }) => diagnostic.message.startsWith(`${label}: `))?.label;
      return {
        kind: diagnostic.code,
        diagnostic,
        by,
        text: diagnostic.message.slice(by === undefined ? 0 : by.length + 2),
      };
    }),
    ...ordered.flatMap(({ label, checks = [] }) =>
      checks.flatMap(({ name, verdict, found }) =>
        verdict === 'fail'
          ? {
              kind: 'failed check' as const,
              diagnostic: undefined,
              by: label,
              text: `The ${name} check fails. ${found}`,
            }
          : [],
      ),
    ),
  ];
  const rankOf = ({ by }: { by?: string }): number => ordered.findIndex(({ label }) => label === by);
  const once = saidOnce(raw.toSorted((a, b) => rankOf(a) - rankOf(b)));
  const concerns = (inFull ? once.map((own) => ({ ...own, alike: [] })) : foldedAlike(once)).map(
    ({ kind, diagnostic, text, all, alike }): Concern => ({
      kind,
      diagnostic,
      message: `${all.length > 0 ? `${listOf(all)}: ` : ''}${text}${alike.length > 0 ? ` Likewise for ${listOf(alike)}.` : ''}`,
    }),
  );
  const disagreement = results.length > 0 ? disagreementIn(results) : undefined;
  if (disagreement !== undefined) concerns.push({ kind: 'disagreement', message: disagreement });
  const harmOf = ({ kind, diagnostic }: Concern): number =>
    diagnostic?.severity === 'error' ? -2 : byHarm.indexOf(kind);
  return concerns.sort((a, b) => harmOf(a) - harmOf(b));
}
