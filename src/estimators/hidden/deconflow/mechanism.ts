// The fitted effect of the causes on the outcome, applied to rows.
import { columnOf, type Variables } from '../../../data/system.js';
import { Matrix } from '../../../stats/matrix.js';
import type { RunContext } from '../../../tasks/context.js';
import { withSession } from '../../../tensor/session.js';
import { acted, type Intervention } from '../../interventions.js';
import { causalFlow, encoded } from './flow.js';
import { noiseOf } from './mixture.js';
import type { Candidate } from './restarts.js';

/** It is part of the stored format. The causes are the treatments, and then the other columns that are modelled. */
export interface FlowModel {
  causes: { variable: string; label: string; centre: number; scale: number }[];
  outcome: { variable: string; centre: number; scale: number };
  deep?: Candidate['deep'];
  slopes: Float64Array;
  /** The mean of the outcome's noise, in standard units. */
  level: number;
}

export function causesIn({ causes }: Pick<FlowModel, 'causes'>, variables: Variables): Float64Array[] {
  return causes.map((cause) => columnOf(variables, cause));
}

/** Eq. 4.7 for each row: the mean outcome if its causes were its own, but for what an intervention changes. */
export async function meansUnder(
  model: FlowModel,
  causes: Float64Array[],
  interventions: Intervention[],
  context: RunContext,
): Promise<Float64Array[]> {
  const { deep, slopes, level, outcome } = model;
  const pointsUnder = (intervention: Intervention): Matrix =>
    Matrix.ofColumns([
      ...causes.map((values, j) =>
        values.map(
          (own) => (acted(intervention.at(j) ?? { by: 0 }, own) - model.causes[j].centre) / model.causes[j].scale,
        ),
      ),
      new Float64Array(causes[0].length),
    ]);
  const meansOf = (latents: Matrix): Float64Array =>
    noiseOf(latents, slopes).map((noise) => outcome.centre + outcome.scale * (level - noise));
  if (!deep) return interventions.map((intervention) => meansOf(pointsUnder(intervention)));
  const { means } = await withSession(context, async (session) => {
    const flow = causalFlow(session.parameters(), deep);
    flow.parameters.load(deep.weights);
    const all: Float64Array[] = [];
    for (const intervention of interventions)
      all.push(meansOf(await encoded(session, flow, pointsUnder(intervention))));
    return { means: all };
  });
  return means;
}

/** Where the rows have their outcome, these are their counterfactuals (Proposition 9): each keeps its own noise. */
export async function apply(
  model: FlowModel,
  rows: Variables,
  interventions: Intervention[],
  context: RunContext,
): Promise<Float64Array[]> {
  const observed = rows.get(model.outcome.variable)?.[0].values;
  const [factual, ...others] = await meansUnder(model, causesIn(model, rows), [[], ...interventions], context);
  return observed ? others.map((means) => means.map((value, row) => observed[row] + (value - factual[row]))) : others;
}
