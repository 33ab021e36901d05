// One estimator on two arms: over every imputation, and in every subgroup.
import { armNames, rowsOfArm, type Sample } from '../data/sample.js';
import { fewRows } from '../estimators/binary/propensity.js';
import type { Descriptor } from '../estimators/descriptor.js';
import { InputError } from '../model/finding.js';
import { averageOf, valuesOf, type Estimate } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Fit, Subgroup } from '../model/result.js';
import { counted } from '../model/wording.js';
import { interval95 } from '../stats/errors.js';
import { pick, sum } from '../stats/vector.js';
import type { ArmCohort } from './cohort.js';
import { summariseEffects } from './effects-summary.js';
import { completions, type Fits, type Setting } from './imputations.js';
import { estimatorOfArms } from './interventions/adapters.js';
import { poolFits } from './pooling.js';
import { fitGroup, groupsOf } from './subgroups.js';

/** With fewer events than this, or fewer non-events, in an arm, a normal interval for a risk is unreliable. */
const fewEvents = 5;

export async function fitArms(
  descriptor: Descriptor,
  estimate: Estimate,
  cohort: ArmCohort,
  setting: Setting,
): Promise<Fits> {
  const fit = await estimatorOfArms(descriptor, cohort.sample, setting);
  const estimand = estimate.estimand.value;
  const grouping = valuesOf(estimate.by?.value).flatMap((by) =>
    cohort.covariates.filter(({ variable }) => variable === by),
  );
  const groups = grouping.flatMap(({ variable: by, series }) =>
    groupsOf(series).map((group) => ({ ...group, by, fits: [] as Fit[], fault: '' })),
  );
  const fits: Fit[] = [];
  const models: Fits['models'] = [];
  for await (const { covariates, checkpoint } of completions(cohort, setting)) {
    const sample = { ...cohort.sample, covariates };
    const context = { ...setting, checkpoint, estimand: averageOf(estimand), wantsEffects: estimand === 'cate' };
    const whole = await fit(sample, context);
    fits.push(whole);
    if (whole.model) models.push({ features: covariates.features, model: whole.model });
    for (const group of groups) {
      try {
        group.fits.push(
          await fitGroup(sample, group, whole, (part) =>
            fit(part, { ...context, wantsEffects: false, checkpoint: () => checkpoint(1, 'subgroups') }),
          ),
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        group.fault = error.message;
      }
    }
  }

  const { clusters } = cohort.sample;
  const { effects, warnings = [], notes = [], ...pooled } = poolFits(fits, clusters ? clusters.count - 1 : Infinity);
  delete pooled.scores;
  delete pooled.model;
  if (effects?.every(Number.isFinite) === false)
    throw new InputError('run-failed', 'a row has no finite effect. Look for extreme values in the covariates.');
  const subgroups = groups
    .filter(({ fault }) => !fault)
    .map(({ by, level, rows, fits: own }): Subgroup => {
      const { value, se, freedom, trimmed = 0 } = poolFits(own, own[0].freedom ?? Infinity);
      return {
        by,
        level,
        rows: rows.length - trimmed,
        value,
        se,
        interval: se === null ? null : interval95(value, se, freedom),
      };
    });
  const omissions = groups.flatMap(({ by, level, fault }) =>
    fault ? `No effect is given for ${writeName(by)} = ${writeLiteral(level)}. ${fault}` : [],
  );
  return {
    fit: { ...pooled, notes: [...notesOnArms(cohort.sample), ...notes, ...omissions] },
    fields: {
      contrast: cohort.contrast,
      ...(estimate.by && { subgroups }),
      ...(effects && {
        effects: summariseEffects(
          effects,
          (grouping.length > 0 ? grouping : cohort.covariates).map(({ series }) => series),
        ),
      }),
    },
    warnings: [
      ...warnings,
      ...groups.flatMap(({ by, level, fits: own }) =>
        (own.at(0)?.warnings ?? []).map((warning) => `Where ${writeName(by)} = ${writeLiteral(level)}: ${warning}`),
      ),
    ],
    models,
    tables: effects && {
      'effects.csv': `row,effect\n${Array.from(effects, (effect, i) => `${cohort.rows[i] + 1},${effect}\n`).join('')}`,
    },
  };
}

function notesOnArms(sample: Sample): string[] {
  return ([0, 1] as const).flatMap((arm) => {
    const outcomes = pick(sample.outcome, rowsOfArm(sample, arm));
    const rarer = Math.min(sum(outcomes), outcomes.length - sum(outcomes));
    if (outcomes.length < fewRows)
      return `With ${counted(outcomes.length, `${armNames[arm]} row`)}, the interval may be too narrow.`;
    return sample.outcomeType === 'binary' && rarer < fewEvents
      ? `The ${armNames[arm]} arm has ${counted(rarer, 'row')} with its rarer outcome, so the interval may be too narrow.`
      : [];
  });
}
