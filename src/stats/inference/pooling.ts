// One estimate from those of several completed data sets.
import { mean, variance } from '../vector.js';
import type { Measure, Risk } from './measures.js';

/** Rubin's rules, with the degrees of freedom of Barnard and Rubin (1999). `complete` are those with no value missing. */
export function pooled(
  values: number[],
  errors: number[],
  complete: number,
): { se: number; degreesOfFreedom: number; missingInformation: number } {
  const between = (1 + 1 / values.length) * variance(values);
  const total = mean(errors.map((se) => se * se)) + between;
  const share = between / total || 0;
  const observed = Number.isFinite(complete) ? ((complete + 1) / (complete + 3)) * complete * (1 - share) : Infinity;
  return {
    se: Math.sqrt(total),
    degreesOfFreedom: Math.max(1 / (share ** 2 / (values.length - 1) + 1 / observed), 1),
    missingInformation: share,
  };
}

function pooledRisk(risks: Risk[]): Risk {
  const { value, se, degreesOfFreedom, missingInformation = 0 } = pooledMeasure(risks);
  const effectiveRows = mean(risks.map((risk) => risk.effectiveRows)) * (1 - missingInformation);
  return { value, se: se ?? 0, degreesOfFreedom, effectiveRows: Math.max(effectiveRows, 1) };
}

/** `otherwise` are the degrees of freedom of an estimate that has none of its own. */
export function pooledMeasure(measures: Measure[], otherwise = Infinity): Measure & { missingInformation?: number } {
  const [first] = measures;
  const { value, se, degreesOfFreedom = otherwise, risks, skewness } = first;
  const means = first.means?.map(({ rows }, arm) => {
    const own = pooledMeasure(
      measures.flatMap((measure) => measure.means?.[arm] ?? []),
      otherwise,
    );
    return { value: own.value, se: own.se, degreesOfFreedom: own.degreesOfFreedom, rows };
  });
  if (measures.length === 1) return { value, se, degreesOfFreedom, risks, means, skewness };
  const [values, errors] = [measures.map(({ value }) => value), measures.flatMap(({ se }) => se ?? [])];
  if (errors.length < measures.length) return { value: mean(values), se: null, means };
  return {
    value: mean(values),
    ...pooled(values, errors, mean(measures.map(({ degreesOfFreedom }) => degreesOfFreedom ?? otherwise))),
    risks: risks?.map((_, arm) => pooledRisk(measures.flatMap((own) => own.risks?.[arm] ?? []))),
    means,
    skewness,
  };
}
