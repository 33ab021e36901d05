// Fits a generator of data that resemble the user's, and says what it cannot show.
import { strataName } from '../../cohort/design-names.js';
import { frameOf, onRowsOf } from '../../cohort/frame.js';
import type { RunContext } from '../../tasks/context.js';
import type { Ready } from '../questions.js';
import { cohortOf } from '../refit.js';
import { simulationOf, type DataGenerator } from './generators.js';

const ofFit =
  'The rows keep their real covariates, and their treatment and outcome are drawn from models fitted to the data. That cannot show hidden confounding, measurement error, a wrong graph or noise whose size depends on the covariates, and it favours estimators that resemble those models. Their own error is not in the Monte Carlo errors. With the covariates fixed, intervals may cover a little more than they would in new rows.';
const ofResampling =
  "This question cannot be simulated from its data, so the rows are resampled, and each estimator's truth is its own answer on all of them. That shows its spread, its intervals and any bias from having few rows. It cannot show bias from a wrong model or graph: for that, give each variable an equation.";

export async function generatorLike(
  { question, cohort, source, need }: Ready,
  context: RunContext,
): Promise<{ generator: DataGenerator; notes: string[] }> {
  const whole = frameOf(question, source);
  const resampling = {
    generator: { basis: 'resampling', frame: whole } satisfies DataGenerator,
    notes: [ofResampling],
  };
  if (need.strategy !== 'backdoor' || cohort.sample.system || !(await simulationOf(cohort.kind))) return resampling;
  const frame = onRowsOf(whole, cohort.rows);
  for (const variable of question.identification.adjust)
    frame.series.set(
      variable,
      cohort.covariates.flatMap((own) => (own.variable === variable ? own.series : [])),
    );
  const own = cohortOf(frame);
  const simulation = await simulationOf(own.kind);
  if (!simulation) return resampling;
  const { process, notes } = await simulation.fit(frame, own, context);
  return {
    generator: { basis: 'fitted', kind: own.kind, frame, process },
    notes: [
      ofFit,
      ...notes,
      ...(cohort.imputation?.gaps.length
        ? ['Missing covariates are filled in once, so the error of imputing them is not shown.']
        : []),
      ...simulation.describeMissingOutcomes(own),
      ...(source.seriesOf(strataName).length > 0
        ? ['The strata are left out, which can only widen the intervals.']
        : []),
      ...(cohort.otherLevels > 0 ? ['Only the rows at the two levels that are compared take part.'] : []),
    ],
  };
}
