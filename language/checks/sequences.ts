// Estimates set against a graph that is unrolled over time.
import { estimators } from '../../src/estimators/registry.js';
import type { Dag } from '../../src/graph/dag.js';
import { namePath, writePath } from '../../src/graph/paths.js';
import { fixedVariables } from '../../src/graph/selection.js';
import { Sequence } from '../../src/graph/sequences.js';
import type { Question } from '../../src/model/analysis.js';
import type { Blueprint } from '../../src/model/blueprint.js';
import { setClause } from '../../src/model/estimate-edits.js';
import { variablesIn } from '../../src/model/expression.js';
import { changeTo, findingAt, isError, type Finding } from '../../src/model/finding.js';
import { valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { removal } from '../../src/model/source.js';
import { listNames } from '../../src/wording/phrases.js';

function sequenceOf(model: Model, dag: Dag, { treatments, outcome, otherOutcomes }: Estimate): Sequence {
  return new Sequence(model, dag, valuesOf(treatments), valuesOf([outcome, ...otherOutcomes]));
}

function whyAdjustmentFails(sequence: Sequence): string | undefined {
  const { confounder, from, to } = sequence.feedback() ?? {};
  if (confounder === undefined || !from || !to) return undefined;
  const name = writeName(confounder);
  return `Plain adjustment fails here. ${name} confounds the treatment (${writePath(sequence.dag, to)}), but is itself affected by earlier treatment (${writePath(sequence.dag, from)}). Adjusting for ${name} blocks part of that earlier treatment's effect, and leaving it out leaves the later one confounded.`;
}

export function identifyOverTime(
  model: Model,
  dag: Dag,
  estimate: Estimate,
): { question: Question; findings: Finding[] } {
  const sequence = sequenceOf(model, dag, estimate);
  const { adjust, using, where, questionSpan: span } = estimate;
  const ends = valuesOf([...estimate.treatments, estimate.outcome, ...estimate.otherOutcomes]);
  const written = adjust?.value.flatMap((term) => term.factors.map(({ variable }) => variable));
  const latents = (written ?? []).filter(({ value }) => model.variables.get(value)?.role === 'latent');
  const withEnds = (covariates: string[]): string[] =>
    sequence.ordered([...covariates, ...ends, ...(where ? variablesIn(where.value) : [])]);
  const everything = withEnds(sequence.relevant);
  const variables = written ? withEnds(valuesOf(written.filter((own) => !latents.includes(own)))) : everything;
  const [unclosable, open] = [everything, variables].map((own) => sequence.openBackdoor(own));

  const findings = latents.map((own) =>
    findingAt('latent-adjusted', `${writeName(own.value)} is latent, so it cannot be adjusted for. Remove it.`, own),
  );
  if (open && unclosable) {
    const message = `No history of the observed variables closes ${writePath(sequence.dag, unclosable)}, so the effect of a plan is not identified. Measuring the hidden cause on that path would close it.`;
    findings.push(findingAt('not-identified', message, { span }));
  } else if (open && adjust) {
    const needed = everything.filter((name) => !ends.includes(name));
    const fixes = [
      {
        title: `Adjust for the history of ${listNames(needed)}`,
        edits: [setClause(model.text, estimate, 'adjust', needed.map(writeName).join(', '))],
      },
    ];
    const message = `Given the history of these variables, the sequential backdoor ${writePath(sequence.dag, open)} is open. ${fixes[0].title}.`;
    findings.push(findingAt('open-backdoor', message, adjust, fixes));
  }
  if (!sequence.reachesOutcome)
    findings.push(
      findingAt(
        'no-causal-path',
        `The graph has no path from ${listNames(valuesOf(estimate.treatments))} to the outcome at any step, so every plan has the same effect. Add an edge, if one is possible.`,
        { span },
      ),
    );
  const valid = !findings.some(isError);
  const failure = whyAdjustmentFails(sequence);
  for (const choice of failure ? (using?.value ?? []) : []) {
    if (estimators.get(choice.name.value)?.estimands.includes('trajectory') !== false) continue;
    const fixes = ['gformula', 'msm', 'caetc'].flatMap((other) => changeTo(choice.span, other));
    findings.push(
      findingAt(
        'estimator-mismatch',
        `${choice.name.value} does not estimate trajectory. ${failure} Use gformula, msm or caetc.`,
        choice.name,
        fixes,
      ),
    );
  }

  const identified = !(open && unclosable);
  const covariates = variables.filter((name) => !ends.includes(name));
  const [outcome, treatments] = [estimate.outcome.value, valuesOf(estimate.treatments)].map((own) =>
    [own].flat().map(writeName).join(', '),
  );
  const history = covariates.map(writeName).join(', ');
  const formula = `P(${outcome} | do(plan), past) = Σ Π_{steps} P(${[history, outcome].filter(Boolean).join(', ')} | earlier values, ${treatments} as planned)`;
  return {
    findings,
    question: {
      estimate,
      identification: {
        name: estimate.name.value,
        identified,
        strategy: identified || adjust ? 'backdoor' : 'none',
        adjust: covariates,
        through: [],
        instruments: [],
        minimalSets: identified ? [minimalSetIn(sequence, open ? everything : variables, ends)] : [],
        formula: identified ? formula : null,
      },
      valid,
      blueprint: valid ? blueprintOf(sequence, variables) : { steps: [] },
      terms: [],
      openPaths: open ? [namePath(sequence.dag, open)] : [],
      blockedPaths: [],
    },
  };
}

/** Each try is a search of the graph for each planned treatment. */
const mostTries = 12;

function minimalSetIn(sequence: Sequence, variables: string[], ends: string[]): string[] {
  const covariates = variables.filter((name) => !ends.includes(name));
  const kept = covariates.slice(-mostTries).reduceRight((all, name) => {
    const fewer = all.filter((own) => own !== name);
    return sequence.openBackdoor(fewer) ? all : fewer;
  }, variables);
  return kept.filter((name) => !ends.includes(name));
}

/** Any other estimand sees one step at a time, so it is sound only where earlier steps do not matter. */
export function plainEstimateMustIgnoreTime(model: Model, dag: Dag, { estimate, identification }: Question): Finding[] {
  if (model.laggedEdges.length === 0) return [];
  const sequence = sequenceOf(model, dag, estimate);
  const { estimand, adjust, through, instrument, using, compare, at, by, prefer } = estimate;
  const dropped = [adjust, through, instrument, using, compare, at, by, prefer].flatMap((clause) =>
    clause ? removal(model.text, clause.span) : [],
  );
  const fixes = [{ title: 'Ask for trajectory', edits: [{ span: estimand.span, text: 'trajectory' }, ...dropped] }];
  const advice = 'Ask for trajectory, which follows a plan step by step; a horizon of 1 gives the effect of one step.';
  const place = adjust ?? { span: estimate.questionSpan };
  const failure = whyAdjustmentFails(sequence);
  if (failure) return [findingAt('bad-control', `${failure} ${advice}`, place, fixes)];
  const ends = valuesOf([...estimate.treatments, estimate.outcome]);
  const fixed = (estimate.where ? fixedVariables(estimate.where.value) : []).filter((name) => !ends.includes(name));
  const path = sequence.openWithinStep([...identification.adjust, ...fixed]);
  return path
    ? [
        findingAt(
          'open-backdoor',
          `${estimand.value} sees one step at a time, which leaves ${writePath(sequence.dag, path)} open. ${advice}`,
          place,
          fixes,
        ),
      ]
    : [];
}

function blueprintOf(sequence: Sequence, variables: string[]): Blueprint {
  const steps = sequence.stepModels(variables);
  return { steps, sparseSteps: sequence.idleOutcomes().length > 0 ? sequence.stepModels(variables, true) : steps };
}
