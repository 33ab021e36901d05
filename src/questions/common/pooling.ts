import type { Fit } from '../../estimators/arms/contract.js';
import { pooledMeasure } from '../../stats/inference/pooling.js';
import { mean } from '../../stats/vector.js';
import { percent } from '../../wording/phrases.js';

/** One answer from those of several completed data sets. Diagnostics are those of the first. */
export function poolFits(fits: Fit[], completeDf: number): Fit {
  const { missingInformation, ...measure } = pooledMeasure(fits, completeDf);
  if (fits.length === 1) return { ...fits[0], ...measure };
  const effects = fits[0].effects?.map((_, row) => mean(fits.map((fit) => fit.effects?.[row] ?? NaN)));
  const coefficients = fits[0].coefficients?.map(({ name }) => {
    const { value, se } = pooledMeasure(
      fits.flatMap((fit) => fit.coefficients?.find((own) => own.name === name) ?? []),
    );
    return { name, value, se };
  });
  const notes =
    missingInformation === undefined
      ? []
      : [`The missing values account for ${percent(missingInformation)} of the variance.`];
  return {
    ...fits[0],
    ...measure,
    effects,
    ...(coefficients && { coefficients }),
    notes: [...(fits[0].notes ?? []), ...notes],
  };
}
