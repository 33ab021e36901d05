import { writeName } from '../../../model/names.js';
import type { Matrix } from '../../../stats/matrix.js';
import { mean } from '../../../stats/vector.js';
import { percent } from '../../../wording/phrases.js';
import type { LatentView } from '../../answer.js';
import { groupedPoints } from '../latent-view.js';
import type { FlowModel } from './mechanism.js';
import type { Mixture } from './mixture.js';

export function clusterView(
  { causes, outcome }: FlowModel,
  cause: Float64Array,
  noise: Float64Array,
  { components }: Mixture,
  probabilities: Matrix,
): LatentView {
  const name = writeName(outcome.variable);
  const centre = mean(noise);
  const likeliest = (row: number): number =>
    components.reduce((best, _, k) => (probabilities.row(k)[row] > probabilities.row(best)[row] ? k : best), 0);
  return {
    name: 'hidden category',
    caption: `${name} with the causes' effect taken out. Each cluster should be level and apart from the others. Steps between them are confounding.`,
    axes: [writeName(causes[0].label), `Recovered noise in ${name}`],
    groups: groupedPoints(
      cause,
      noise.map((value) => outcome.scale * (value - centre)),
      components.map(({ share }, k) => `Cluster ${k + 1} (${percent(share)})`),
      likeliest,
    ),
  };
}
