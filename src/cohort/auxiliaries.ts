// Variables outside an analysis that say why its values are missing (Collins, Schafer and Kam, 2001).
import type { Series } from '../data/series.js';
import { Dag } from '../graph/dag.js';
import { connectedTo } from '../graph/separation.js';
import type { Question } from '../model/analysis.js';
import { valuesOf, type Model } from '../model/model.js';
import { addedColumnsTest } from '../stats/inference/wald.js';
import { Matrix } from '../stats/matrix.js';
import { hasMissing, indicatorsOf, isConstant, mean, pick, standardScores, withoutMissing } from '../stats/vector.js';
import { isImputing, variablesOf } from './rows.js';
import type { Source } from './source.js';

const mostLevels = 30;
const fewestKnown = 10;
const level = 0.001;

/** Those that the graph ties to the outcome beyond what the analysis holds, such as a mediator. No other can bias it. */
export function possibleAuxiliaries(question: Question, model: Model): string[] {
  const { estimate, identification, blueprint } = question;
  if (!isImputing(model) || Object.keys(blueprint).length > 0) return [];
  const dag = Dag.ofModel(model);
  // A check may adjust for noise, which is not in the graph.
  const adjusted = identification.adjust.filter((name) => model.variables.has(name));
  const given = dag.nodes([...valuesOf(estimate.treatments), ...adjusted]);
  const isTied = connectedTo(dag, dag.nodes([estimate.outcome.value]), given);
  const used = variablesOf(question);
  return [...model.variables.keys()].filter(
    (name) => !used.includes(name) && !dag.isHidden(dag.node(name)) && isTied(dag.node(name)),
  );
}

const isComplete = ({ values }: Pick<Series, 'values'>): boolean => !hasMissing(values);

/** A number has its square too, since gaps may be likelier at both of its ends. A missing value counts as the mean. */
function termsOf({ values, levels }: Pick<Series, 'values' | 'levels'>): Float64Array[] {
  if (levels) return levels.length > mostLevels ? [] : indicatorsOf(values, levels.length).slice(1);
  const centre = mean(withoutMissing(values));
  const scores = standardScores(values.map((value) => (Number.isNaN(value) ? centre : value)));
  return [scores, scores.map((score) => score * score)];
}

/** Those that are mostly known in these rows, and tell where one of the `analysed` is missing better than the rest of them do. */
export function auxiliariesFor(
  question: Question,
  source: Source,
  rows: Int32Array,
  analysed: Pick<Series, 'values' | 'levels'>[],
): Series[] {
  const gaps = analysed.filter((own) => !isComplete(own)).map(({ values }) => values.map((own) => Number(isNaN(own))));
  if (gaps.length === 0) return [];
  const candidates = possibleAuxiliaries(question, source.model)
    .flatMap((name) => source.seriesOf(name))
    .map((series) => ({ ...series, values: pick(series.values, rows) }))
    .filter(({ values }) => withoutMissing(values).length >= Math.max(rows.length / 2, fewestKnown));
  if (candidates.length === 0) return [];
  const known = Matrix.ofColumns([gaps[0].map(() => 1), ...analysed.filter(isComplete).flatMap(termsOf)]);
  return candidates.filter((series) => {
    const [wider, isKnown] = [known.withColumns(termsOf(series)), series.values.map((own) => Number(!isNaN(own)))];
    // Where it is missing together with the value that it would foretell, it tells nothing.
    const varies = (isMissing: Float64Array): boolean => !isConstant(isMissing.filter((_, row) => isKnown[row]));
    return gaps.some((isMissing) => varies(isMissing) && addedColumnsTest(known, wider, isMissing, isKnown) < level);
  });
}
