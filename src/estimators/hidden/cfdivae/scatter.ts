import { columnsIn } from '../../../data/system.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import { Random } from '../../../stats/random.js';
import { dot, standardScores } from '../../../stats/vector.js';
import { listNames } from '../../../wording/phrases.js';
import type { LatentView } from '../../answer.js';
import type { SystemSample } from '../../interventions.js';
import { groupedPoints } from '../latent-view.js';
import type { Belief } from './mediator.js';

export function mediatorView({ system, outcome, outcomeType }: SystemSample, { means }: Belief): LatentView {
  const [{ label, values, levels }] = columnsIn(system, system.treatments);
  const median = values.toSorted()[values.length >> 1];
  const scores = means.map(standardScores);
  const ties = scores.map((own) => dot(own, outcome));
  const axis = ties.map(Math.abs).indexOf(Math.max(...ties.map(Math.abs)));
  const name = listNames(system.mediators);
  const labels = levels?.map((level) => `= ${writeLiteral(level)}`) ?? ['below its median', 'at its median or above'];
  const random = new Random(1, 'jitter');
  const height = outcomeType === 'binary' ? outcome.map((value) => value + 0.3 * (random.uniform() - 0.5)) : outcome;
  return {
    name,
    caption: `Each row's likeliest ${name}, whose scale and sign are arbitrary.${means.length > 1 ? ` Of its ${means.length} dimensions, this is the one most tied to the outcome.` : ''}`,
    axes: [`Recovered ${name}`, `${writeName(system.outcome)}${outcomeType === 'binary' ? ', jittered' : ''}`],
    groups: groupedPoints(
      scores[axis].map((value) => value * (ties[axis] < 0 ? -1 : 1)),
      height,
      labels.map((own) => `${writeName(label)} ${own}`),
      (row) => (levels ? values[row] : Number(values[row] >= median)),
    ),
  };
}
