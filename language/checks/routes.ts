// Checks of the two strategies that an estimate can ask for by name.
import { filter, type Node, type Nodes } from '../../src/graph/dag.js';
import { FrontDoor } from '../../src/graph/front-door.js';
import { Instruments } from '../../src/graph/instruments.js';
import { directedPath, writeNode, writePath } from '../../src/graph/paths.js';
import type { Route } from '../../src/graph/strategies.js';
import { setStrategy } from '../../src/model/estimate-edits.js';
import { findingAt, type Code, type Finding, type Fix } from '../../src/model/finding.js';
import { valuesOf } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { spanBetween, type Located } from '../../src/model/source.js';
import { setMustBeObserved } from './backdoors.js';
import { listNodes, type GraphContext } from './context.js';

type Clause = Located<Located<string>[]>;

export interface Checked {
  route: Route;
  findings: Finding[];
  openPaths: Node[][];
}

/** The clauses that ask for a route. */
export function clausesFor({ dag }: GraphContext, route: Route): string[] {
  const clause = (keyword: string, nodes: Nodes): string[] =>
    nodes.size > 0 ? [`${keyword} ${dag.namesOf(nodes).map(writeName).join(', ')}`] : [];
  const own =
    route.strategy === 'front-door'
      ? clause('through', route.mediators)
      : route.strategy === 'instrument'
        ? clause('instrument', route.instruments)
        : [];
  return [...own, ...clause('adjust', route.covariates)];
}

/** `by the front door through m, given w` */
export function describeRoute(context: GraphContext, route: Route): string {
  const covariates = listNodes(context, route.covariates);
  const given = covariates && `, given ${covariates}`;
  if (route.strategy === 'front-door')
    return `by the front door through ${listNodes(context, route.mediators)}${given}`;
  if (route.strategy === 'instrument') return `by the instrument ${listNodes(context, route.instruments)}${given}`;
  return route.strategy === 'backdoor' ? `by adjusting for ${covariates || 'nothing'}` : 'by a general formula';
}

export function fixToRoute(context: GraphContext, route: Route | undefined): Fix[] {
  if (!route || route.strategy === 'none') return [];
  return [
    {
      title: `Estimate ${describeRoute(context, route)}`,
      edits: setStrategy(context.model.text, context.estimate, clausesFor(context, route)),
    },
  ];
}

export function frontDoorMustHold(context: GraphContext, clause: Clause, fallback: Route): Checked {
  const { dag, treatments, outcome, given, estimate, written } = context;
  const [treatment] = treatments;
  const door = new FrontDoor(dag, treatment, outcome, given);
  const mediators = dag.nodes(valuesOf(clause.value));
  const misuse = membersMustBeUsable(context, 'invalid-front-door', clause, 'a front door');
  const working = misuse.length > 0 ? undefined : door.covariatesFor(mediators);
  const route = {
    strategy: 'front-door',
    mediators,
    covariates: estimate.adjust ? new Set(written.keys()) : (working ?? new Set<Node>()),
  } as const;
  const fault = misuse.length > 0 ? undefined : door.faultOf(route);
  if (misuse.length === 0 && !fault) return { route, findings: [], openPaths: [] };

  const found = working ? { mediators, covariates: working } : treatments.size === 1 ? door.find() : undefined;
  const fixes = fixToRoute(context, found ? { strategy: 'front-door', ...found } : fallback);
  if (!fault) return { route, findings: misuse.map((finding) => ({ ...finding, fixes })), openPaths: [] };
  const [cause, effect, through, path] = [
    writeNode(dag, treatment),
    writeNode(dag, outcome),
    listNodes(context, mediators),
    writePath(dag, fault.path),
  ];
  const problem = {
    bypass: `A front door must intercept every directed path from ${cause} to ${effect}, but ${path} bypasses ${through}.`,
    'into-mediators': `No backdoor path may be open from ${cause} to the mediators, but ${path} is.`,
    'into-outcome': `${cause} and the conditioning set must block every backdoor path from the mediators to ${effect}, but ${path} is open.`,
  }[fault.kind];
  return {
    route,
    findings: [findingAt('invalid-front-door', `${problem} ${adviceFrom(fixes)}`, clause, fixes)],
    openPaths: [fault.path],
  };
}

export function instrumentsMustHold(context: GraphContext, clause: Clause, fallback: Route): Checked {
  const { dag, treatments, outcome, given, estimate, written } = context;
  const [treatment] = treatments;
  const search = new Instruments(dag, treatment, outcome, given);
  const instruments = dag.nodes(valuesOf(clause.value));
  const caused = dag.descendants(treatments);
  const misuse = membersMustBeUsable(context, 'invalid-instrument', clause, 'an instrument');
  for (const member of misuse.length > 0 ? [] : clause.value.filter(({ value }) => caused.has(dag.node(value)))) {
    const path = writePath(dag, directedPath(dag, treatments, dag.node(member.value)) ?? []);
    misuse.push(findingAt('invalid-instrument', `The treatment must not cause an instrument, but ${path}.`, member));
  }
  const working = misuse.length > 0 ? undefined : search.covariatesFor(instruments);
  const route = {
    strategy: 'instrument',
    instruments,
    covariates: estimate.adjust ? new Set(written.keys()) : (working ?? new Set<Node>()),
  } as const;
  const fault = misuse.length > 0 ? undefined : search.faultOf(route);
  if (misuse.length === 0 && !fault) return { route, findings: [], openPaths: [] };

  const found = working ? { instruments, covariates: working } : treatments.size === 1 ? search.find() : undefined;
  const fixes = fixToRoute(context, found ? { strategy: 'instrument', ...found } : fallback);
  if (!fault) return { route, findings: misuse.map((finding) => ({ ...finding, fixes })), openPaths: [] };
  const [cause, effect] = [writeNode(dag, treatment), writeNode(dag, outcome)];
  const problem =
    fault.kind === 'irrelevant'
      ? `An instrument must be related to ${cause}, but no open path joins ${writeNode(dag, fault.instrument)} to it.`
      : `An instrument may be related to ${effect} only through ${cause}, but ${writePath(dag, fault.path)} is open.`;
  return {
    route,
    findings: [findingAt('invalid-instrument', `${problem} ${adviceFrom(fixes)}`, clause, fixes)],
    openPaths: fault.kind === 'irrelevant' ? [] : [fault.path],
  };
}

function adviceFrom(fixes: Fix[]): string {
  return fixes.length > 0 ? `${fixes[0].title}.` : 'No other strategy works on this graph either.';
}

/** What both strategies ask of their members, of the conditioning set and of `where`. */
function membersMustBeUsable(context: GraphContext, code: Code, clause: Clause, role: string): Finding[] {
  const { dag, treatments, outcome, written, selected, estimate } = context;
  if (treatments.size > 1) {
    const span = spanBetween(estimate.treatments[0].span, estimate.treatments[treatments.size - 1].span);
    return [findingAt(code, `With ${role}, an estimate has one treatment. Ask for each effect on its own.`, { span })];
  }
  const ofMembers = clause.value.flatMap((member) => {
    const node = dag.node(member.value);
    const reasons = [
      [dag.isHidden(node), 'latent'],
      [treatments.has(node), 'the treatment'],
      [node === outcome, 'the outcome'],
      [written.has(node), 'in the conditioning set'],
      [selected.has(node), 'held fixed by where'],
    ] as const;
    const reason = reasons.find(([applies]) => applies)?.[1];
    return reason ? [findingAt(code, `${writeName(member.value)} is ${reason}, so it cannot be ${role}.`, member)] : [];
  });
  const caused = dag.descendants(treatments).add(outcome);
  const late = filter([...written.keys(), ...selected.keys()], (node) => caused.has(node) && !dag.isHidden(node));
  const ofCovariates = Array.from(late, (node) =>
    findingAt(
      code,
      `With ${role}, only what the treatment does not affect may be conditioned on. Remove ${writeNode(dag, node)}.`,
      { span: written.get(node) ?? selected.get(node) ?? clause.span },
    ),
  );
  return [...ofMembers, ...ofCovariates, ...setMustBeObserved(context)];
}
