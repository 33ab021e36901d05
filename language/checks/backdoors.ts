import { filter, union, type Node } from '../../src/graph/dag.js';
import { collidersOn, directedPath, openersOf, writeNode, writePath } from '../../src/graph/paths.js';
import type { Finding } from '../../src/model/finding.js';
import { insertAt } from '../../src/model/source.js';
import { listOf } from '../../src/model/wording.js';
import type { BackdoorContext } from './backdoor-context.js';

const pathsInAMessage = 3;

export function setMustBeObserved({ dag, written }: BackdoorContext): Finding[] {
  return [...written]
    .filter(([node]) => dag.isHidden(node))
    .map(([node, span]) => ({
      code: 'latent-adjusted',
      message: `${writeNode(dag, node)} is latent, so it cannot be adjusted for. Remove it or, if it is measured, declare it with variable.`,
      span,
    }));
}

export function setMustNotHoldEffects(context: BackdoorContext): Finding[] {
  const { dag, adjustment, written, selected } = context;
  const check = (members: typeof written, advice: string): Finding[] =>
    [...members]
      .filter(([node]) => adjustment.forbidden.has(node) && !dag.isHidden(node))
      .map(([node, span]) => ({ code: 'bad-control', message: `${whyForbidden(context, node)} ${advice}`, span }));
  return [
    ...check(written, 'Remove it from the adjustment set.'),
    ...check(selected, 'Remove this condition from where.'),
  ];
}

function whyForbidden(context: BackdoorContext, node: Node): string {
  const { dag, adjustment, treatment, outcome } = context;
  const name = writeNode(dag, node);
  if (dag.kinds[node] === 'selection') {
    const cause = dag.parents[node].find((parent) => parent !== treatment && adjustment.forbidden.has(parent));
    if (cause !== undefined) return whyForbidden(context, cause);
  }
  if (node === treatment) return `${name} is the treatment itself.`;
  if (node === outcome) return `${name} is the outcome itself.`;

  const leg = (from: Node, to: Node): Node[] => directedPath(dag, [from], to)?.slice(1) ?? [];
  if (adjustment.causalNodes.has(node)) {
    const path = writePath(dag, [treatment, ...leg(treatment, node), ...leg(node, outcome)]);
    return `${name} is a mediator (${path}), so conditioning on it removes part of the effect.`;
  }
  const branch = directedPath(dag, adjustment.causalNodes, node) ?? [node];
  const path = writePath(dag, [treatment, ...leg(treatment, branch[0]), ...branch.slice(1)]);
  const cause = `the ${branch[0] === outcome ? 'outcome' : 'mediator'} ${writeNode(dag, branch[0])}`;
  return `${name} is caused by ${cause} (${path}), so conditioning on it biases the effect.`;
}

/** The non-causal paths that the estimate's set leaves open. */
export function openPathsOf({ estimate, adjustment, written, best }: BackdoorContext): Node[][] {
  if (best && !estimate.adjust) return [];
  return adjustment.openPaths(estimate.adjust ? new Set(written.keys()) : adjustment.observedAncestors(), 20);
}

function listPaths({ dag }: BackdoorContext, paths: Node[][]): string {
  const shown = paths.slice(0, pathsInAMessage).map((path) => writePath(dag, path));
  return shown.join('; ') + (paths.length > pathsInAMessage ? '; and more' : '');
}

export function adjustmentMustBlockBackdoors(context: BackdoorContext, openPaths: Node[][], advice: string): Finding[] {
  const { dag, estimate } = context;
  const backdoors = openPaths.filter((path) => collidersOn(dag, path).length === 0);
  if (!estimate.adjust || backdoors.length === 0) return [];
  const subject = backdoors.length === 1 ? 'A backdoor path is' : 'Backdoor paths are';
  return [
    {
      code: 'open-backdoor',
      message: `${subject} open: ${listPaths(context, backdoors)}. ${advice}`,
      span: estimate.adjust.span,
    },
  ];
}

export function adjustmentMustNotOpenColliders(
  context: BackdoorContext,
  openPaths: Node[][],
  advice: string,
): Finding[] {
  const { dag, adjustment, estimate, written, selected } = context;
  const given = filter(union(written.keys(), selected.keys()), (node) => !adjustment.forbidden.has(node));
  const findings = new Map<Node, Finding>();
  for (const path of openPaths) {
    const collider = collidersOn(dag, path).at(0);
    const opener = collider === undefined ? undefined : openersOf(dag, collider, given).at(0);
    if (collider === undefined || opener === undefined || findings.has(opener)) continue;
    const cause = opener === collider ? 'the collider' : `an effect of the collider ${writeNode(dag, collider)},`;
    const byWhere = !written.has(opener);
    const action = `${byWhere ? 'Selecting rows by' : 'Adjusting for'} ${cause} ${writeNode(dag, opener)}`;
    const remedy = byWhere && !context.best ? 'Remove this condition from where.' : advice;
    findings.set(opener, {
      code: 'collider-opened',
      message: `${action}${opener === collider ? '' : ','} opens the non-causal path ${writePath(dag, path)}. ${remedy}`,
      span: written.get(opener) ?? selected.get(opener) ?? estimate.questionSpan,
    });
  }
  return [...findings.values()];
}

export function effectMustBeIdentified(
  context: BackdoorContext,
  openPaths: Node[][],
  faultIsNamed: boolean,
): Finding[] {
  const { dag, adjustment, treatment, outcome, best, estimate } = context;
  const inAllRows = adjustment.withoutGiven();
  if (best) return [];
  if (estimate.where && inAllRows.mostPreciseSet()) {
    if (faultIsNamed) return [];
    const message = `No adjustment set works in the rows that where selects: ${listPaths(context, openPaths)} stays open. Remove the condition.`;
    return [{ code: 'not-identified', message, span: estimate.where.span }];
  }
  const [cause, effect] = [writeNode(dag, treatment), writeNode(dag, outcome)];
  const paths = inAllRows.openPaths(inAllRows.observedAncestors(), 1);
  const missing = inAllRows.worthMeasuring();
  const advice = missing
    ? `Measuring ${listOf(missing.map((node) => writeNode(dag, node)))} would identify it.`
    : `In this graph ${effect} causes ${cause}: check the direction of the edge, or swap the two.`;
  const message = `No adjustment set identifies the effect of ${cause} on ${effect}: ${listPaths(context, paths)} stays open. ${advice}`;
  return [{ code: 'not-identified', message, span: estimate.questionSpan }];
}

export function treatmentShouldReachOutcome({
  dag,
  adjustment,
  treatment,
  outcome,
  estimate,
}: BackdoorContext): Finding[] {
  if (adjustment.causalNodes.size > 0) return [];
  const [cause, effect] = [writeNode(dag, treatment), writeNode(dag, outcome)];
  const reversed = directedPath(dag, [outcome], treatment);
  const advice = reversed
    ? `It runs the other way: ${writePath(dag, reversed)}.`
    : `If an effect is possible, add ${cause} -> ${effect}.`;
  const edits = [insertAt(estimate.span.start, `${cause} -> ${effect}\n\n`)];
  return [
    {
      code: 'no-causal-path',
      message: `No directed path leads from ${cause} to ${effect}, so the graph says that the effect is zero. ${advice}`,
      span: estimate.questionSpan,
      fixes: reversed ? [] : [{ title: `Add the edge ${cause} -> ${effect}`, edits }],
    },
  ];
}
