// Which regression within levels the data call for: its scale, its spline, and whether the levels' slopes differ.
import type { Category } from '../../../data/design.js';
import type { DoseSample } from '../../../data/sample.js';
import { upperTailOfF } from '../../../stats/inference/wald.js';
import { quantileOf } from '../../../stats/quantiles.js';
import { sum, variance } from '../../../stats/vector.js';
import type { Combination } from '../curves.js';
import { CurveInference } from '../inference.js';
import { profileOfLevel } from '../profile.js';
import { basesFor, undersmoothed } from '../smoothing.js';
import { isCloser, type Link } from './level-links.js';
import { averageCurveOf, regress, type Regressed, type Terms } from './level-regression.js';
import { traitsOfLevels } from './level-traits.js';

/** With less, a logistic model's own effects for the levels bias it, or its terms separate the events. */
const forLogit = { rowsPerLevel: 10, events: 50, eventsPerTerm: 5 };
/** Slopes that differ cost precision, so they must change an answer at this level. */
const changeLevel = 0.01;

function smoothed(
  sample: DoseSample,
  category: Category,
  terms: Omit<Terms, 'bases'>,
  link: Link,
): Regressed | undefined {
  const choices = sample.levels.map((_, code) => basesFor(sample, code));
  const fits: Regressed[] = [];
  for (let size = 0; choices.some(({ length }) => size < length); size++) {
    const bases = choices.map((own) => own[Math.min(size, own.length - 1)]);
    const fit = regress(sample, category, { ...terms, bases }, link, fits.at(-1)?.index);
    if (fit) fits.push(fit);
    else if (link !== 'identity') break;
  }
  return fits.length > 0 ? undersmoothed(fits) : undefined;
}

function onBestScale(sample: DoseSample, category: Category, terms: Omit<Terms, 'bases'>): Regressed | undefined {
  const { rows, outcome, outcomeType } = sample;
  const on = (link: Link): Regressed | undefined => smoothed(sample, category, terms, link);
  if (outcomeType === 'binary') {
    const events = Math.min(sum(outcome), rows - sum(outcome));
    const count = terms.others.length + terms.modifiers.flat().length;
    const isEnough =
      rows >= forLogit.rowsPerLevel * (category.columns.length + 1) &&
      events >= Math.max(forLogit.events, forLogit.eventsPerTerm * count);
    return (isEnough ? on('logit') : undefined) ?? on('identity');
  }
  const additive = on('identity');
  const isAmount = outcome.every((value) => value >= 0) && sum(outcome) > 0;
  const multiplied = additive && isAmount ? on('log') : undefined;
  return additive && multiplied && isCloser(multiplied, additive, outcome, category) ? multiplied : additive;
}

/** Each curve's rise over the bulk of its doses, its bend there, and any jump to them. */
function probesOf(sample: DoseSample): Combination[] {
  return sample.levels.flatMap(({ hasDose }, level) => {
    if (!hasDose) return [];
    const { sorted, floor } = profileOfLevel(sample, level);
    const doses = [0.05, 0.5, 0.95].map((share) => quantileOf(sorted.subarray(floor?.rows), share));
    const along = [
      [-1, 0, 1],
      [1, -2, 1],
    ].map((weights) => weights.map((weight, i) => ({ level, dose: doses[i], weight })));
    if (!floor) return along;
    return [...along, [floor.dose, doses[1]].map((dose, i) => ({ level, dose, weight: 2 * i - 1 }))];
  });
}

/** As in the test of Hausman (1978), with a robust error of the difference. */
function changesCurves(sample: DoseSample, category: Category, plain: Regressed, rich: Regressed): boolean {
  const curves = [plain, rich].map((fit) => averageCurveOf(fit, category));
  const inference = new CurveInference(sample, () => rich.hat);
  const rounding = 1e-9 * Math.sqrt(variance(sample.outcome));
  return probesOf(sample).some((probe) => {
    const [before, after] = curves.map(({ influenceOf }) => influenceOf(probe));
    const loadings = after.loadings.map((own, row) => own - before.loadings[row]);
    const noise = loadings.map((own, row) => own * rich.residuals[row]);
    const { value, se, degreesOfFreedom } = inference.measure({ value: after.value - before.value, loadings, noise });
    return Math.abs(value) > rounding && upperTailOfF((value / se) ** 2, 1, degreesOfFreedom ?? Infinity) < changeLevel;
  });
}

/** The levels' traits, where they are used, follow the given modifiers. */
export function chooseRegression(
  sample: DoseSample,
  category: Category,
  modifiers: Float64Array[],
  others: Float64Array[],
): Regressed | undefined {
  const plain = onBestScale(sample, category, { modifiers: sample.levels.map(() => modifiers), others });
  if (!plain) return undefined;
  const varying = sample.levels.map((_, code) => [...modifiers, ...traitsOfLevels(sample, category, code)]);
  const rich = regress(sample, category, { bases: plain.bases, modifiers: varying, others }, plain.link, plain.index);
  if (!rich || !changesCurves(sample, category, plain, rich)) return plain;
  return smoothed(sample, category, { modifiers: varying, others }, plain.link) ?? rich;
}
