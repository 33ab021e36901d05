// Arrows that are drawn and erased, within statements such as `a, b -> c, d -> e`.
import { Dag } from '../../src/graph/dag.js';
import { directedPath } from '../../src/graph/paths.js';
import type { Arrow } from '../../src/model/gesture.js';
import { writeName } from '../../src/model/names.js';
import { insertAt, spanBetween, type Edit } from '../../src/model/source.js';
import { linesAfter, newlineIn, removalFromList, replacement } from '../../src/model/text-edits.js';
import { lagged } from '../../src/model/time.js';
import { spanOfNode } from '../cst.js';
import type * as ast from '../generated/ast.js';
import { refuse, type Draft } from './draft.js';

const marks = { cause: '->', hidden: '<->' } as const;
/** A list is not made longer than this line. */
const longestLine = 100;

const nameOf = ({ variable }: ast.End): string => variable.$refText;
const lagOf = ({ lag }: ast.End): number => lag?.steps.number ?? 0;
const writeEnds = (ends: ast.End[]): string => ends.map((end) => lagged(writeName(nameOf(end)), lagOf(end))).join(', ');
const flipped = ({ from, to, kind, lag = 0 }: Arrow): Arrow => ({ from: to, to: from, kind, lag: -lag });
const writeArrow = ({ from, to, kind, lag = 0 }: Arrow): string =>
  `${lagged(writeName(from), lag)} ${marks[kind]} ${lagged(writeName(to), -lag)}`;

function isSame(draft: Draft, arrow: Arrow, other: Arrow): boolean {
  const isStatic = [arrow.from, arrow.to].some((name) => draft.model.variables.get(name)?.isStatic);
  const equals = ({ from, to, lag = 0 }: Arrow): boolean =>
    from === arrow.from && to === arrow.to && (isStatic || lag === (arrow.lag ?? 0));
  return arrow.kind === other.kind && (equals(other) || (arrow.kind === 'hidden' && equals(flipped(other))));
}

function has(draft: Draft, arrow: Arrow): boolean {
  return [...draft.model.edges, ...draft.model.laggedEdges].some((edge) => isSame(draft, arrow, edge));
}

export function link(draft: Draft, arrow: Arrow): void {
  const { from, to, kind, lag = 0 } = arrow;
  for (const name of [from, to]) draft.variable(name);
  if (has(draft, arrow)) refuse(`The graph has ${writeArrow(arrow)} already.`);
  if (from === to && lag === 0) refuse('An arrow joins two different variables.');
  if (kind === 'cause' && draft.variable(to).isStatic && !draft.variable(from).isStatic)
    refuse(`${writeName(to)} is static, so nothing that changes over time can cause it.`);
  if (kind === 'cause' && lag < 0) refuse('A cause cannot come after its effect.');
  const dag = Dag.ofModel(draft.model);
  const back = kind === 'cause' && lag === 0 && directedPath(dag, [dag.node(to)], dag.node(from));
  if (back) {
    const cycle = [from, ...back.map((node) => dag.names[node])].map(writeName).join(' -> ');
    refuse(`${writeArrow(arrow)} would close a cycle: ${cycle}.`);
  }
  const joining = kind === 'cause' && lag === 0 ? additionToList(draft, arrow) : undefined;
  if (joining) draft.apply(joining);
  else draft.add(writeArrow(arrow), 'EdgeChain', 'Declaration');
}

/** Where a statement has this cause alone, or this effect alone, the other end joins its list. */
function additionToList(draft: Draft, { from, to }: Arrow): Edit | undefined {
  const plain = draft.statements('EdgeChain').filter(({ arrows }) => arrows.join() === '->');
  for (const [side, alone, added] of [
    [0, from, to],
    [1, to, from],
  ] as const) {
    const word = `, ${writeName(added)}`;
    const chain = plain.findLast((own) => {
      const { start, end } = spanOfNode(own);
      return writeEnds(own.lists[side].members) === writeName(alone) && end - start + word.length <= longestLine;
    });
    if (chain) return insertAt(spanOfNode(chain.lists[1 - side]).end, word);
  }
  return undefined;
}

export function unlink(draft: Draft, arrow: Arrow): void {
  if (!has(draft, arrow)) refuse(`The graph no longer has ${writeArrow(arrow)}.`);
  draft.repeat(() => {
    for (const chain of draft.statements('EdgeChain'))
      for (const [step, mark] of chain.arrows.entries()) {
        const [causes, effects] = [step, step + 1].map((own) => chain.lists[own].members);
        const kind = mark === '->' ? 'cause' : 'hidden';
        for (const [i, cause] of causes.entries()) {
          const j = effects.findIndex((effect) =>
            isSame(draft, arrow, { from: nameOf(cause), to: nameOf(effect), kind, lag: lagOf(cause) - lagOf(effect) }),
          );
          if (j >= 0) return towardsRemoval(draft, chain, step, i, j);
        }
      }
    return undefined;
  });
  if (has(draft, arrow))
    refuse(
      `${writeArrow(arrow)} comes from the ${draft.variable(arrow.to).doseOf?.value === arrow.from ? 'declaration' : 'equation'} of ${writeName(arrow.to)}. Change that in the text.`,
    );
}

/** Takes out the edge from member `i` of a list to member `j` of the next; or, within a longer chain, first cuts that. */
function towardsRemoval(draft: Draft, chain: ast.EdgeChain, step: number, i: number, j: number): Edit[] {
  const { text } = draft;
  const [causes, effects] = [chain.lists[step], chain.lists[step + 1]];
  const [isFirst, isLast] = [step === 0, step === chain.arrows.length - 1];
  const [oneCause, oneEffect] = [causes, effects].map(({ members }) => members.length === 1);
  const without = ({ members }: ast.EndList, index: number): Edit =>
    removalFromList(text, members.map(spanOfNode), index);
  const after = (left: ast.End[], right: ast.End[]): Edit =>
    linesAfter(text, spanOfNode(chain).end, [`${writeEnds(left)} ${chain.arrows[step]} ${writeEnds(right)}`]);

  if (oneCause && oneEffect) return [removalOfStep(draft, chain, step)];
  if (oneCause && isLast) return [without(effects, j)];
  if (oneEffect && isFirst) return [without(causes, i)];
  if (isFirst && !oneCause) return [without(causes, i), after([causes.members[i]], effects.members.toSpliced(j, 1))];
  const shared = isFirst ? effects : causes;
  return [insertAt(spanOfNode(shared).end, newlineIn(text) + writeEnds(shared.members))];
}

/** Takes out one arrow of a chain, and any list that is then left with none. */
function removalOfStep(draft: Draft, chain: ast.EdgeChain, step: number): Edit {
  const { text } = draft;
  const [causes, effects] = [step, step + 1].map((own) => spanOfNode(chain.lists[own]));
  if (chain.arrows.length === 1) return draft.removalOf(spanBetween(causes, effects));
  if (step === 0) return replacement(text, { start: causes.start, end: effects.start });
  if (step === chain.arrows.length - 1) return replacement(text, { start: causes.end, end: effects.end });
  const { span, text: kept } = replacement(text, { start: causes.end, end: effects.start });
  return { span, text: kept.trimEnd() + newlineIn(text) };
}

/** Takes a variable out of every statement of edges. */
export function unlinkAll(draft: Draft, name: string): void {
  draft.repeat(() => {
    for (const chain of draft.statements('EdgeChain'))
      for (const [step, { members }] of chain.lists.entries()) {
        const index = members.findIndex((end) => nameOf(end) === name);
        if (index < 0) continue;
        if (members.length > 1) return [removalFromList(draft.text, members.map(spanOfNode), index)];
        return [removalOfStep(draft, chain, Math.min(step, chain.arrows.length - 1))];
      }
    return undefined;
  });
}

/** An arrow that is a statement of its own is changed where it stands. */
function exchange(draft: Draft, arrow: Arrow, other: Arrow): void {
  const { text, model } = draft;
  const alone = model.edges.find((edge) => edge.isAlone && isSame(draft, arrow, edge));
  unlink(draft, arrow);
  if (has(draft, other)) return;
  link(draft, other);
  if (!alone) return;
  draft.text = text;
  draft.apply(replacement(text, alone.span, writeArrow(other)));
}

export function reverse(draft: Draft, arrow: Arrow): void {
  if (arrow.kind === 'hidden') refuse('A bidirected edge has no direction to reverse.');
  exchange(draft, arrow, flipped(arrow));
}

export function convert(draft: Draft, arrow: Arrow): void {
  exchange(draft, arrow, { ...arrow, kind: arrow.kind === 'cause' ? 'hidden' : 'cause' });
}
