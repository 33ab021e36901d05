// Which of many variables are worth fitting every model again without.
import { recordedArms, type Sample } from '../../../data/sample.js';
import { familyOf } from '../../../stats/glm.js';
import { learn, predict } from '../../../stats/learners/learn.js';
import { atMost, onRows, type Task } from '../../../stats/learners/task.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, pick, sumOver } from '../../../stats/vector.js';
import type { Group } from '../../common/sensitivity/groups.js';

const mostRefits = 4;
const mostRows = 4000;

/** How far shuffling each group's columns moves the predictions of boosted trees, which see curves and products. */
function importancesIn(whole: Task, groups: Group[], random: Random): number[] {
  const task = atMost(whole, mostRows, random);
  const [{ x }, model] = [task, learn('boosting', task, random)];
  const [fitted, order] = [predict(model, x), random.shuffle(indicesWhere(x.rows))];
  return groups.map(({ columns }) => {
    const shuffled = x.pickRows(indicesWhere(x.rows));
    for (const j of columns) shuffled.setColumn(j, pick(x.column(j), order));
    const moved = predict(model, shuffled);
    return sumOver(x.rows, (row) => (moved[row] - fitted[row]) ** 2);
  });
}

/** The two strongest in least squares, whose names are `ranked`, and then those that matter most to both ends in trees. */
export function likeliestConfounders(sample: Sample, groups: Group[], ranked: string[], seed: number): Group[] {
  if (groups.length <= mostRefits) return groups;
  const { covariates, treated, outcome, outcomeType } = sample;
  const [x, arms, random] = [covariates.matrix, recordedArms(sample), new Random(seed, 'screening')];
  const rows = indicesWhere(sample.rows, (row) => arms[row] <= 1);
  const tasks: Task[] = [
    { x, y: treated, family: 'logistic' },
    { x: x.withColumns([treated]), y: outcome, family: familyOf(outcomeType) },
  ];
  const [ofTreatment, ofOutcome] = tasks.map((task) => importancesIn(onRows(task, rows), groups, random));
  const byTrees = [...groups.keys()]
    .sort((a, b) => ofTreatment[b] * ofOutcome[b] - ofTreatment[a] * ofOutcome[a])
    .map((k) => groups[k]);
  const byLines = groups.filter(({ name }) => ranked.slice(0, 2).includes(name));
  return [...new Set([...byLines, ...byTrees])].slice(0, mostRefits);
}
