// Variables outside an analysis that say why its values are missing (Collins, Schafer and Kam, 2001).
import type { Series } from '../data/series.js';
import { Dag } from '../graph/dag.js';
import { connectedTo } from '../graph/separation.js';
import type { Question } from '../model/analysis.js';
import { valuesOf, type Model } from '../model/model.js';
import { addedColumnsTest } from '../stats/inference/wald.js';
import { Matrix } from '../stats/matrix.js';
import { hasMissing, indicatorsOf, pick, standardScores } from '../stats/vector.js';
import { isImputing, variablesOf, type Source } from './rows.js';

const mostLevels = 30;
const level = 0.001;

/** Those that the graph ties to the outcome beyond what the analysis holds, such as a mediator. No other can bias it. */
export function possibleAuxiliaries(question: Question, model: Model): string[] {
  const { estimate, identification, blueprint } = question;
  if (!isImputing(model) || Object.keys(blueprint).length > 0) return [];
  const dag = Dag.ofModel(model);
  const given = dag.nodes([...valuesOf(estimate.treatments), ...identification.adjust]);
  const isTied = connectedTo(dag, dag.nodes([estimate.outcome.value]), given);
  const used = variablesOf(question);
  return [...model.variables.keys()].filter(
    (name) => !used.includes(name) && !dag.isHidden(dag.node(name)) && isTied(dag.node(name)),
  );
}

const isComplete = ({ values }: Pick<Series, 'values'>): boolean => !hasMissing(values);

function columnsOf({ values, levels }: Pick<Series, 'values' | 'levels'>): Float64Array[] {
  if (!levels) return [standardScores(values)];
  return levels.length > mostLevels ? [] : indicatorsOf(values, levels.length).slice(1);
}

/** Those that are complete in these rows, and tell where one of the `analysed` is missing better than the rest of them do. */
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
    .filter(isComplete);
  if (candidates.length === 0) return [];
  const ones = new Float64Array(rows.length).fill(1);
  const known = Matrix.ofColumns([ones, ...analysed.filter(isComplete).flatMap(columnsOf)]);
  return candidates.filter((series) => {
    const wider = known.withColumns(columnsOf(series));
    return gaps.some((isMissing) => addedColumnsTest(known, wider, isMissing, ones) < level);
  });
}
