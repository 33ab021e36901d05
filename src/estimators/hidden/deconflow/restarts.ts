// Fits the flows from several starts, and chooses among them on held-out rows.
import type { OptionValues } from '../../../model/options.js';
import type { Clusters } from '../../../stats/errors.js';
import { holdOut } from '../../../stats/folds.js';
import { Random } from '../../../stats/random.js';
import { mean } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import type { SavedWeights } from '../../../tensor/parameters.js';
import { withSession } from '../../../tensor/session.js';
import type { Answer } from '../../answer.js';
import { causalFlow, encoded, trainFlow, type FlowSize } from './flow.js';
import { assign, improve, type Mixture, type Points } from './mixture.js';
import type { deconflowOptions } from './options.js';
import { growMixture, lead, scatteredMixture } from './search.js';

export type Options = OptionValues<typeof deconflowOptions>;

export interface Candidate extends Pick<Answer, 'training' | 'backend' | 'instructionSet' | 'notes'> {
  /** Absent for the linear flow. */
  deep?: FlowSize & { weights: SavedWeights };
  /** Every row, after any deep flow, and the mixture for those. */
  latents: Points;
  mixture: Mixture;
  /** Of the held-out rows: the log density, and that of the outcome given the causes. */
  joint: Float64Array;
  conditional: Float64Array;
  /** Whether its training stopped short of the likelihood that the linear flow reaches by EM. */
  isStuck?: boolean;
}

/** The search for components sees at most this many rows. What it finds is then fitted to all. */
const mostSearched = 4000;

/** All the restarts of the chosen flow, the best first. */
export async function restarted(
  points: Points,
  clusters: Clusters | undefined,
  context: RunContext & { options: Options },
): Promise<Candidate[]> {
  const { options, seed } = context;
  const { training, heldOut } = holdOut(points.rows, new Random(seed, 'held out'), clusters);
  let fraction = 0;
  const scored = (latents: Points, mixture: Mixture): Candidate => {
    const { joint, ofCauses } = assign(latents.pickRows(heldOut), mixture, true);
    return { latents, mixture, joint, conditional: joint.map((value, row) => value - ofCauses[row]) };
  };
  const searchOf = async (latents: Points, random: Random, count = options.components): Promise<Candidate> => {
    const searched = random.shuffle(training.slice()).subarray(0, mostSearched);
    const split = {
      training: latents.pickRows(searched),
      heldOut: latents.pickRows(heldOut.subarray(0, 5 * mostSearched)),
    };
    const grown = await growMixture(split, count, random, () => context.checkpoint(fraction, 'finding clusters'));
    const { mixture } = improve(latents.pickRows(training), grown, 20, 0.1);
    return scored(latents, mixture);
  };

  const linear: Candidate[] = [];
  const share = options.flow === 'linear' ? 1 : 0.3;
  for (let restart = 0; restart < options.restarts; restart++) {
    fraction = (share * restart) / options.restarts;
    linear.push(await searchOf(points, new Random(seed, 'restart', restart)));
  }
  const isPublished = options.recipe === 'paper';
  if (options.flow === 'linear' && !isPublished) return ranked(linear);

  const size = {
    causes: points.columns - 1,
    blocks: options.flow === 'linear' ? 0 : options.blocks,
    units: options.units,
    isPublished,
  };
  const deep: Candidate[] = [];
  for (const [restart, start] of ranked(linear).entries()) {
    const checkpoint: RunContext['checkpoint'] = (done, detail = '') =>
      context.checkpoint(
        (fraction = share + ((1 - share) * (restart + done)) / options.restarts),
        `deep flow ${restart + 1}, ${detail}`,
      );
    deep.push(
      await withSession<Candidate>({ ...context, checkpoint, stream: restart }, async (session) => {
        const flow = causalFlow(session.parameters(), size);
        if (isPublished) {
          const first = scatteredMixture(points, start.mixture.components.length, session.random('start'));
          // The blocks' steps add up, so many of them need a low rate.
          const rate = size.causes > 1 && size.blocks > 10 ? 0.001 : undefined;
          const { curve, mixture } = await trainFlow(session, flow, first, points, heldOut, options.steps, rate);
          const own = scored(await encoded(session, flow, points), mixture);
          const weights = await flow.parameters.save();
          return {
            ...own,
            training: curve,
            deep: { ...size, weights },
            isStuck: lead(start.conditional, own.conditional) > 3,
          };
        }
        // A curve passes for extra clusters at first. So some restarts begin with fewer, and all seek them again
        // once the flow has straightened the curve.
        const fewer = restart % 2 === 0 ? 2 + restart / 2 : Infinity;
        const isFewer = options.components === 0 && fewer < start.mixture.components.length;
        let found = isFewer ? await searchOf(points, session.random('fewer'), fewer) : start;
        for (const round of [0, 1]) {
          const { mixture } = found;
          const { curve } = await session.phase(round / 2, (round + 1) / 2, () =>
            trainFlow(session, flow, mixture, points, heldOut, options.steps / 2),
          );
          found = {
            ...(await searchOf(await encoded(session, flow, points), session.random(`search ${round}`))),
            training: curve,
          };
        }
        return { ...found, deep: { ...size, weights: await flow.parameters.save() } };
      }),
    );
    const isDecided = restart === Math.min(1, options.restarts - 1) && options.flow === 'auto' && !isPublished;
    if (isDecided && lead(ranked(deep)[0].conditional, ranked(linear)[0].conditional) < 3) return ranked(linear);
  }
  return ranked(deep);
}

/** By held-out likelihood, but a simpler mixture comes first unless the likeliest is clearly better. */
function ranked(candidates: Candidate[]): Candidate[] {
  const sorted = candidates.toSorted((a, b) => mean(b.joint) - mean(a.joint));
  const [best] = sorted
    .filter(({ joint }) => lead(sorted[0].joint, joint) < 1)
    .sort((a, b) => a.mixture.components.length - b.mixture.components.length);
  return [best, ...sorted.filter((candidate) => candidate !== best)];
}
