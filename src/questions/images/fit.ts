// One estimator on a question about images.
import { brightnessOf, pickImages } from '../../data/images/images.js';
import { columnsIn } from '../../data/system.js';
import { loadAs } from '../../estimators/descriptor.js';
import type { Generated } from '../../estimators/images.js';
import { acted } from '../../estimators/interventions.js';
import { InputError } from '../../model/finding.js';
import type { ImageGrid } from '../../tasks/progress.js';
import { counted } from '../../wording/phrases.js';
import { binsFor, describeDistribution } from '../interventions/distributions.js';
import { counterfactualNames } from '../interventions/fit.js';
import type { Fits, FitSetting, Fitting, Truth } from '../kind-contract.js';
import type { ImageCohort } from './cohort.js';
import { differenceOf, gridOf, type GridColumn } from './grids.js';
import type { ImagesFields } from './result.js';
import type { ImagesKept } from './stored.js';

const shownRows = 8;
const mostClasses = 50;
/** With more targets than this, their differences get a grid of their own. */
const mostInOneGrid = 3;

export async function fit(
  { descriptor, estimate, cohort }: Fitting<ImageCohort, Truth>,
  setting: FitSetting,
): Promise<Fits<ImagesFields, ImagesKept>> {
  const estimator = await loadAs('images', descriptor);
  const { sample, interventions, labels, pictures } = cohort;
  const treatments = columnsIn(sample.system, sample.system.treatments);
  const keys = Array.from(sample.outcome, (_, row) => treatments.map(({ values }) => values[row]).join());
  const levels = [...new Set(keys)].sort();
  if (levels.length > mostClasses)
    throw new InputError('limit', `It serves ${mostClasses} levels, and these data have ${levels.length}.`);
  const targets = interventions.map((own, i) => {
    const target = levels.indexOf(own.map((action) => acted(action, NaN)).join());
    if (target >= 0) return target;
    throw new InputError(
      'positivity-separation',
      `No row has ${String(labels[i])}, so no image shows what it looks like.`,
    );
  });
  const images = pictures.images.count === sample.rows ? pictures.images : pickImages(pictures.images, cohort.rows);
  const isForRows = estimate.estimand.value === 'counterfactual';
  const named = (sets: Generated['outcomes']): GridColumn[] => sets.map((own, i) => [String(labels[i]), own]);
  const {
    rows,
    reconstructions,
    outcomes,
    model,
    warnings,
    notes = [],
    ...answer
  } = await estimator.fit(
    {
      images,
      covariates: sample.covariates.matrix,
      classes: Int32Array.from(keys, (key) => levels.indexOf(key)),
      classCount: levels.length,
      clusters: sample.clusters,
    },
    {
      ...setting,
      targets,
      isForRows,
      preview: (sets) =>
        setting.show?.({ preview: gridOf('preview', named(sets), Array<string>(sets[0].count).fill('')) }),
    },
  );

  const shown = Array.from(rows.subarray(0, shownRows), (row) => (isForRows ? `row ${cohort.rows[row] + 1}` : ''));
  const originals = pickImages(images, rows);
  const made: GridColumn[] = [['Original', originals], ['Rebuilt', reconstructions], ...named(outcomes)];
  const changes = named(outcomes.map((own) => differenceOf(own, originals))).map(([label, own]): GridColumn => [
    `Δ ${label}`,
    own,
  ]);
  const grids: ImageGrid[] = !isForRows
    ? [gridOf('samples', [['Unguided', reconstructions], ...named(outcomes)], shown)]
    : outcomes.length <= mostInOneGrid
      ? [gridOf('counterfactuals', [...made, ...changes], shown)]
      : [gridOf('counterfactuals', made, shown), gridOf('differences', [...made.slice(0, 2), ...changes], shown)];
  const brightness = outcomes.map((own) => ({ values: brightnessOf(own) }));
  const bins = binsFor(sample.outcome, brightness);
  const distribution = labels.map((at, i) => ({ at, ...describeDistribution(brightness[i], bins), se: null }));
  const whose = isForRows
    ? `the counterfactuals of ${counted(rows.length, 'held-out row')}. predict gives those of any rows`
    : counted(rows.length, 'drawn image');
  const picturing = {
    ...pictures.reading,
    treatments: cohort.exposure,
    levels,
    columns: counterfactualNames(labels).map((name, i) => ({ name, target: targets[i] })),
  };
  return {
    fit: {
      ...answer,
      value: distribution[0].mean,
      se: null,
      notes: [`Values are the mean brightness, from 0 to 1, of ${whose}.`, ...notes],
    },
    fields: { grids, distribution, bins, observed: describeDistribution({ values: sample.outcome }, bins) },
    warnings,
    tables: Object.fromEntries(grids.map(({ name, png }) => [`${name}.png`, Buffer.from(png, 'base64')])),
    stored: {
      inputs: cohort.covariates,
      models: [{ features: sample.covariates.features, model }],
      kept: { picturing },
    },
  };
}
