// Whether an answer rests on straight lines where the outcome bends.
import { slopeColumnsOf, type EncodedDesign } from '../../data/design.js';
import { fittedRowsOf, type Sample } from '../../data/sample.js';
import { withProducts } from '../../data/widen.js';
import type { Fit } from '../../estimators/arms/contract.js';
import type { Descriptor } from '../../estimators/descriptor.js';
import { attempt, onInputError } from '../../model/finding.js';
import type { Literal, Scale } from '../../model/model.js';
import { familyOf } from '../../stats/glm.js';
import type { Measure } from '../../stats/inference/measures.js';
import { logRatioOf } from '../../stats/inference/ratios.js';
import { linearLearners } from '../../stats/learners/names.js';
import { chooseProducts, rowsToChooseOn } from '../../stats/products.js';
import { pick } from '../../stats/vector.js';
import { listOf, rounded } from '../../wording/phrases.js';

type Encoded = Sample & { covariates: EncodedDesign };

/** A change counts when it is this many of its own standard errors, and of the estimate's. */
const change = { beyondChance: 2.5, material: 1 };
const mostNamed = 4;

/** Whether an estimator's models are lines in the terms as they are written. */
export function fitsLines({ name, takesProducts = false }: Descriptor, options: Record<string, Literal>): boolean {
  return takesProducts && name !== 'auto' && (!('learner' in options) || linearLearners.includes(options.learner));
}

/** With the squares and products of its terms that the outcome calls for, if there are any. */
export function withCurves(sample: Encoded): Encoded | undefined {
  const { covariates, treated, outcome, outcomeType } = sample;
  const { features, matrix } = covariates;
  const isNumber = (j: number): number => Number(features[j].parts.every((part) => 'power' in part));
  const order = [...features.keys()].sort((a, b) => isNumber(b) - isNumber(a));
  if (order.length === 0) return undefined;
  const rows = rowsToChooseOn(sample.rows);
  const columns = slopeColumnsOf(matrix.pickRows(rows));
  const pairs = chooseProducts(
    [pick(treated, rows), ...order.map((j) => columns[j])],
    pick(outcome, rows),
    familyOf(outcomeType),
    pick(fittedRowsOf(sample), rows),
  ).products.flatMap(([a, b]): [number, number][] => (a > 0 ? [[order[a - 1], order[b - 1]]] : []));
  return pairs.length > 0 ? attempt(() => ({ ...sample, covariates: withProducts(covariates, pairs) })) : undefined;
}

/** Two estimates of one number differ by about the root of the gap between their variances (Hausman, 1978). */
function hasMoved(straight: Measure | undefined, curved: Measure | undefined): boolean {
  if (!straight?.se || !curved) return false;
  const ofChange = Math.sqrt(Math.abs(straight.se ** 2 - (curved.se ?? straight.se) ** 2));
  return (
    Math.abs(curved.value - straight.value) > Math.max(change.material * straight.se, change.beyondChance * ofChange)
  );
}

/** The contrast that was asked for; or else the arms' means, whose shared bias cancels in a difference. */
function describeChange(straight: Fit, curved: Fit, scale: Scale): string | undefined {
  const [before, after] = [straight, curved].map((own) => (scale === 'difference' ? own : logRatioOf(own, scale)));
  const show = ({ value }: Measure): string => rounded(scale === 'difference' ? value : Math.exp(value), 3);
  if (before && after && hasMoved(before, after))
    return `${curved.chosen ? `${curved.chosen} gives` : 'the estimate is'} ${show(after)}, not ${show(before)}`;
  const [was, now] = [straight, curved].map(({ means = [] }) => means.toReversed());
  if (!was.some((own, arm) => hasMoved(own, now.at(arm)))) return undefined;
  const [old, fresh] = [was, now].map((means) => listOf(means.map(({ value }) => rounded(value, 3))));
  return `the means of the treated and the controls are ${fresh}, not ${old}`;
}

/** Fits again with curves, and speaks if the answer moves. */
export async function describeCurvature(
  sample: Encoded,
  straight: Fit,
  scale: Scale,
  refit: (sample: Sample) => Promise<Fit>,
): Promise<string[]> {
  const wider = straight.se ? withCurves(sample) : undefined;
  const curved = wider && (await refit(wider).catch(onInputError(undefined)));
  const moved = curved && describeChange(straight, curved, scale);
  if (!wider || moved === undefined) return [];
  // A spline's columns are numbered, but its term is not.
  const added = wider.covariates.names.slice(sample.covariates.names.length);
  const terms = [...new Set(added.map((name) => name.replace(/(spline\(.*?\)) \d+/g, '$1')))];
  return [
    `The outcome is not linear in the adjustment terms, and that matters: with ${listOf(terms.slice(0, mostNamed))}${terms.length > mostNamed ? ' among others' : ''} ${moved}. Add such terms to adjust, or use auto. A code for missing values, such as 0, can also cause this.`,
  ];
}
