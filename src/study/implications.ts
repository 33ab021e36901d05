import type { Dataset, Observations } from '../cohort/dataset.js';
import { clusterName } from '../cohort/design-names.js';
import { buildDesign, mainEffects } from '../data/design.js';
import type { Series } from '../data/series.js';
import { listImplications, type ImplicationReport } from '../graph/implications.js';
import { stakesOf, type NewEdge } from '../graph/validity.js';
import type { Analysis } from '../model/analysis.js';
import { findingAt, InputError, type Finding } from '../model/finding.js';
import type { Model } from '../model/model.js';
import { writeName } from '../model/names.js';
import { insertAt } from '../model/source.js';
import { rowsPerCondition, testIndependence, type Dependence } from '../stats/independence.js';
import { Random } from '../stats/random.js';
import { indicesWhere, pick, variance } from '../stats/vector.js';
import { counted, listNames, listOf, rounded } from '../wording/phrases.js';

const most = { rows: 5000, columns: 40, reported: 5 };
const fewestRows = 30;
/** The probability of any false alarm in a file, if each test is exact. It leaves room under 5% for their approximations. */
const level = 0.02;
/** With many rows, the smallest misfit of a regression is significant. A weaker dependence than this is not reported. */
const weakest = 0.05;

/** Tests each implication that has rows enough. `p` is adjusted for their number by Holm's method. */
export async function testImplications(
  model: Model,
  { table, memo }: Dataset,
  { series }: Observations,
  pause: () => Promise<void>,
): Promise<ImplicationReport[]> {
  const listed = listImplications(model);
  const cluster = series.get(clusterName)?.at(0);
  // One row from each cluster, since the test takes rows as independent.
  const rows = memo.get(['test rows', cluster?.column, cluster?.na], () => {
    const seen = new Set<number>();
    const shuffled = new Random(1, 'implications').shuffle(indicesWhere(table.rows));
    return (cluster ? shuffled.filter((row) => seen.size < seen.add(cluster.values[row]).size) : shuffled).slice(
      0,
      most.rows,
    );
  });
  const tested: (ImplicationReport & Dependence)[] = [];
  for (const implication of listed) {
    await pause();
    const groups = [[implication.between[0]], [implication.between[1]], implication.given].map((names) =>
      names.flatMap((name) => series.get(name) ?? []),
    );
    if ([...implication.between, ...implication.given].some((name) => !series.has(name))) continue;
    // Brightness shows a dependence of an image, but cannot stand for it as a condition.
    if (implication.given.some((name) => model.variables.get(name)?.image)) continue;
    const key = groups.map((group) => group.map(({ column, levels, na }) => [column, levels?.length, na]));
    const dependence = memo.get(['independence', key, cluster?.column, cluster?.na], () => dependenceOf(groups, rows));
    if (dependence) tested.push(Object.assign(implication, dependence));
  }
  let floor = 0;
  tested
    .sort((a, b) => a.p - b.p)
    .forEach((implication, rank) => {
      implication.p = floor = Math.max(floor, Math.min(1, (tested.length - rank) * implication.p));
      implication.violated = implication.p < level && Math.abs(implication.correlation) >= weakest;
    });
  return listed;
}

function dependenceOf(groups: Series[][], candidates: Int32Array): Dependence | undefined {
  const rows = candidates.filter((row) => groups.flat().every(({ values }) => !Number.isNaN(values[row])));
  if (rows.length < fewestRows) return undefined;
  try {
    const [first, second, given] = groups.map(
      (group) =>
        buildDesign(
          mainEffects(['']),
          () => group.map((own, i) => ({ ...own, label: String(i), values: pick(own.values, rows) })),
          rows.length,
        ).matrix,
    );
    if (given.columns > Math.min(rows.length / rowsPerCondition, 3 * most.columns)) return undefined;
    const [left, right] = [first, second].map((matrix) =>
      Array.from({ length: Math.min(matrix.columns - 1, most.columns) }, (_, j) => matrix.column(j + 1)).map(
        (column) => {
          const spread = Math.sqrt(variance(column));
          return column.map((value) => value / spread);
        },
      ),
    );
    return testIndependence(left, right, given);
  } catch (error) {
    // Columns that cannot be expanded are reported by any estimate that uses them.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function writeEdge({ from, to, kind }: NewEdge): string {
  return `${writeName(from)} ${kind === 'hidden' ? '<->' : '->'} ${writeName(to)}`;
}

/** Only where the missing edge could change an estimate's validity. A model without estimates asserts nothing but its graph, so there all count. */
export function implicationsShouldHold(
  { model, questions, estimates }: Analysis,
  implications: ImplicationReport[],
): Finding[] {
  const violated = implications
    .filter((implication) => implication.violated)
    .sort((a, b) => Math.abs(b.correlation ?? 0) - Math.abs(a.correlation ?? 0));
  const end = model.edges.reduce(
    (last, { isAlone, span }) => (isAlone === undefined ? last : Math.max(last, span.end)),
    0,
  );
  if (violated.length === 0) return [];
  const stakesIn = stakesOf(model, questions);
  const reported: (ImplicationReport & { stakes: ReturnType<typeof stakesIn> })[] = [];
  for (const implication of violated) {
    if (reported.length === most.reported) break;
    const stakes = stakesIn(...implication.between).filter((stake) => stake.estimates.length > 0);
    if (stakes.length > 0 || estimates.length === 0) reported.push({ ...implication, stakes });
  }
  return reported.map(({ between, given, p, correlation, stakes }, index) => {
    const [earlier, later] = between.map(writeName);
    const conditions = given.length > 0 ? ` given ${listNames(given)}` : '';
    const evidence = `${given.length > 0 ? 'partial ' : ''}correlation ${rounded(correlation ?? 0, 2)}, adjusted p ${(p ?? 0) < 0.001 ? '< 0.001' : `= ${rounded(p ?? 0, 1)}`}`;
    const hidden = violated.length - reported.length;
    const more =
      index === reported.length - 1 && hidden > 0
        ? ` The data reject ${counted(hidden, 'more independence')}, which causeway implications lists.`
        : '';
    const harmful = stakes.map(({ edge }) => writeEdge(edge));
    const edges = [...new Set([`${earlier} -> ${later}`, `${earlier} <-> ${later}`, ...harmful])];
    const affected = listNames([...new Set(stakes.flatMap((stake) => stake.estimates))]);
    const consequence =
      stakes.length > 0
        ? ` The validity of the estimate ${affected} depends on whether there is ${listOf(harmful, 'or')}.`
        : '';
    const message = `The graph says that ${earlier} and ${later} are independent${conditions}, but the data disagree (${evidence}). An edge may be missing: ${edges.join(', or ')}.${consequence}${more}`;
    const fixes = edges.map((edge) => ({
      title: `Add the edge ${edge}`,
      edits: [insertAt(end || model.text.length, `\n${edge}`)],
    }));
    return findingAt(
      'implication-violated',
      message,
      model.variables.get(between[1]) ?? { span: { start: 0, end: 0 } },
      fixes,
    );
  });
}
