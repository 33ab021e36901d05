import { columnsIn, fewValuesOf } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { standardError } from '../../../stats/errors.js';
import { measureOf, samplingTerms } from '../../../stats/inference/linearisation.js';
import type { Measure } from '../../../stats/inference/measures.js';
import { flexibleBasis } from '../../../stats/splines.js';
import { dot, mean } from '../../../stats/vector.js';
import { listNames, listOf, percent, rounded } from '../../../wording/phrases.js';
import type { CurveFit } from '../../doses/curves.js';
import {
  valueSetBy,
  weightedSum,
  type InterventionContext,
  type InterventionFit,
  type SystemSample,
  type Weighted,
} from '../../interventions.js';
import { andersonRubinSet } from './anderson-rubin.js';
import { describeBend } from './bend.js';
import { stagesOf, type Stages } from './stages.js';

function slopeOf({ moved, outcome, treatment }: Stages): { slope: number; ofSlope: Float64Array } {
  const strength = dot(moved, moved);
  const slope = dot(moved, outcome) / strength;
  return { slope, ofSlope: moved.map((value, row) => (value * (outcome[row] - slope * treatment[row])) / strength) };
}

/** Warns if curves and products of the conditioning set change the slope by more than chance and its error. */
function describeCurvature(sample: SystemSample, straight: ReturnType<typeof slopeOf>, reach: number): string[] {
  const { covariates, clusters, rows } = sample;
  const matrix = flexibleBasis(covariates.matrix, Math.min(rows / 20, 80), 6);
  if (matrix.columns === covariates.matrix.columns) return [];
  const advice = 'Write such terms in adjust, as in: adjust w, w^2';
  try {
    const { slope, ofSlope } = slopeOf(stagesOf({ ...sample, covariates: { ...covariates, matrix } }));
    const error = standardError(
      ofSlope.map((own, row) => own - straight.ofSlope[row]),
      clusters,
    );
    return Math.abs(slope - straight.slope) > Math.max(3 * error, standardError(straight.ofSlope, clusters))
      ? [
          `It conditions on straight terms, but with curves and products of them the effect is ${rounded(reach * slope, 3)}. ${advice}`,
        ]
      : [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [
      'Curves and products of the conditioning set leave nothing of the instruments, so the answer rests on its terms being straight.',
    ];
  }
}

export function fit(
  sample: SystemSample,
  context: InterventionContext<unknown>,
): InterventionFit & Pick<CurveFit, 'isStraight'> {
  const { system, outcome, clusters, rows } = sample;
  const stages = stagesOf(sample);
  const { firstStageF, effectiveF } = stages;
  const { slope, ofSlope } = slopeOf(stages);

  const { moved, hat } = stages;
  const strength = dot(moved, moved);
  const [sampling] = samplingTerms(
    outcome.map(() => 1 / rows),
    [outcome],
  );

  // The line goes through the means.
  const [{ values: treatment }] = columnsIn(system, system.treatments);
  const [centre, level] = [mean(treatment), mean(outcome)];
  const reachOf = (combination: Weighted): number =>
    weightedSum(combination, (at) => valueSetBy(context.interventions[at]) - centre);
  const estimate: InterventionFit['estimate'] = (combination) => {
    const [total, reach] = [weightedSum(combination, () => 1), reachOf(combination)];
    const loadings = moved.map((own) => (reach * own) / strength);
    const ofMeans = outcome.map((value, row) => (total * (value - level - slope * (treatment[row] - centre))) / rows);
    const influence = ofSlope.map((own) => reach * own);
    return measureOf(
      {
        value: total * level + reach * slope,
        noise: { hat, loadings, influence },
        sampling: { ...sampling, influence: ofMeans },
        asymptotic: influence.map((own, row) => own + ofMeans[row]),
      },
      clusters,
    );
  };
  const reach = reachOf(context.effect);
  // The compliers' mean at a level is the effect on the outcome where the treatment has that level (Abadie, 2002).
  const meanUnder = (at: number): Measure => {
    const level = valueSetBy(context.interventions[at]);
    const own = slopeOf(stagesOf({ ...sample, outcome: outcome.map((y, row) => (treatment[row] === level ? y : 0)) }));
    const step = reach * weightedSum(context.effect, (other) => Number(other === at));
    const influence = own.ofSlope.map((part) => step * part);
    const loadings = moved.map((part) => (step * part) / strength);
    return measureOf({ value: step * own.slope, noise: { hat, loadings, influence }, asymptotic: influence }, clusters);
  };
  const common = {
    estimate,
    meanUnder,
    warnings: describeCurvature(sample, { slope, ofSlope }, reach),
    unreliable: describeBend(sample, stages, slope),
    metrics: { firstStageF, effectiveF },
    ...(context.estimand === 'curve' && { isStraight: true }),
  };
  const notes = [
    whoseEffect(sample, stages),
    ...(sample.covariates.names.length > 0
      ? ['Among those, a row counts for more where the conditioning set leaves the instruments more variance.']
      : []),
    ...(context.estimand === 'curve' ? ['The curve is taken to be a straight line.'] : []),
  ];
  const se = standardError(ofSlope, clusters);
  if (context.imputations > 1 || se === 0)
    return {
      ...common,
      notes: [...notes, ...(se > 0 ? ['Anderson–Rubin sets cannot be pooled over imputations.'] : [])],
    };

  const stretches = andersonRubinSet(stages, slope, se, clusters)
    .map((ends) => ends.map((end) => end * reach).sort((a, b) => a - b))
    .sort((a, b) => a[0] - b[0]);
  const finite = (end: number): number | null => (Number.isFinite(end) ? end : null);
  return {
    ...common,
    andersonRubin: stretches.map(([low, high]) => [finite(low), finite(high)]),
    notes: [...notes, ...(stretches.length > 0 ? [describeSet(stretches)] : [])],
    warnings:
      stretches.length > 0
        ? common.warnings
        : [
            ...common.warnings,
            `No single effect agrees with all of ${listNames(system.instruments)}: the Anderson–Rubin set is empty. One is not a valid instrument, or they move rows that respond differently. Try each on its own.`,
          ],
  };
}

function describeSet(stretches: number[][]): string {
  const parts = stretches.map(([low, high]) => {
    if (low === -Infinity) return high === Infinity ? 'every value' : `everything up to ${rounded(high)}`;
    return high === Infinity ? `everything from ${rounded(low)}` : `${rounded(low)} to ${rounded(high)}`;
  });
  return `The 95% Anderson–Rubin set for the additive effect, which holds however weak the instruments are, is ${listOf(parts)}.`;
}

function whoseEffect({ system }: SystemSample, { instruments, treatment }: Stages): string {
  const [own] = columnsIn(system, system.treatments);
  const [name, named] = [writeName(own.label), listNames(system.instruments)];
  const columns = columnsIn(system, system.instruments);
  const values = columns.length === 1 ? fewValuesOf(columns[0], 2) : undefined;
  if (!own.levels)
    return `This is the effect in those whose ${name} is moved by ${named}, weighted by how far, and over the values between which they move.`;
  const compliers = `This is the effect in the compliers: those whose ${name} is changed by ${named}.`;
  if (!values) return compliers;
  const isHigh = columns[0].values.map((value) => Number(value === values[1]));
  const share = Math.abs(dot(instruments[0], treatment) / dot(instruments[0], isHigh));
  return `${compliers} They are about ${percent(Math.min(share, 1))} of the rows.`;
}
