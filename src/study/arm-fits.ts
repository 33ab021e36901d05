// One estimator on two arms: over every imputation, and in every subgroup.
import type { Feature } from '../data/design.js';
import type { Descriptor, FitContext } from '../estimators/descriptor.js';
import { InputError } from '../model/finding.js';
import { averageOf, valuesOf, type Estimate, type Literal } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Fit, Subgroup } from '../model/result.js';
import { interval95 } from '../stats/errors.js';
import { Random } from '../stats/random.js';
import type { ArmCohort } from './cohort.js';
import { poolFits } from './pooling.js';
import { fitGroup, groupsOf } from './subgroups.js';

export type Setting = Pick<FitContext<Record<string, Literal>>, 'seed' | 'backend' | 'checkpoint' | 'options'> & {
  imputations: number;
};

export interface Fits {
  fit: Fit;
  subgroups?: Subgroup[];
  models: { features: Feature[]; model: object }[];
}

export async function fitArms(
  descriptor: Descriptor,
  estimate: Estimate,
  cohort: ArmCohort,
  { imputations, ...setting }: Setting,
): Promise<Fits> {
  const { fit } = await descriptor.load();
  const { imputation, sample: first } = cohort;
  const estimand = estimate.estimand.value;
  const groups = valuesOf(estimate.by?.value).flatMap((by) =>
    cohort.covariates
      .filter(({ variable }) => variable === by)
      .flatMap(({ series }) => groupsOf(series).map((group) => ({ ...group, by, fits: [] as Fit[], fault: '' }))),
  );
  const fits: Fit[] = [];
  const models: Fits['models'] = [];
  for (let i = 0; i < imputations; i++) {
    const checkpoint = (fraction: number, detail?: string): Promise<void> =>
      setting.checkpoint(
        (i + fraction) / imputations,
        imputations > 1 ? `imputation ${i + 1} of ${imputations}` : detail,
      );
    await checkpoint(0);
    const covariates =
      imputations > 1 && imputation ? imputation.draw(new Random(setting.seed, 'imputation', i)) : first.covariates;
    const sample = { ...first, covariates };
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

  const pooled = poolFits(fits, first.clusters ? first.clusters.count - 1 : Infinity);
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
    fit: { ...pooled, notes: [...(pooled.notes ?? []), ...omissions] },
    models,
    ...(estimate.by && { subgroups }),
  };
}
