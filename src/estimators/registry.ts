import { strategyDescriptions, type Strategy } from '../model/analysis.js';
import { doseOf, type Estimand, type Estimate, type Model } from '../model/model.js';
import { auto } from './auto.js';
import { aipw } from './binary/aipw/descriptor.js';
import { cfr } from './binary/cfr/descriptor.js';
import { dknnm } from './binary/dknnm/descriptor.js';
import { drvidal } from './binary/drvidal/descriptor.js';
import { ipw } from './binary/ipw/descriptor.js';
import { matching } from './binary/matching/descriptor.js';
import { naive } from './binary/naive/descriptor.js';
import { regression } from './binary/regression/descriptor.js';
import { tarnet } from './binary/tarnet/descriptor.js';
import { tmle } from './binary/tmle/descriptor.js';
import { vaeci } from './binary/vaeci/descriptor.js';
import type { Descriptor, TreatmentKind } from './descriptor.js';
import { gpsStratified, gpsWeighted } from './dose/gps/descriptors.js';
import { doseNetworks } from './dose/networks/descriptors.js';

export const estimators: ReadonlyMap<string, Descriptor> = new Map(
  [
    auto,
    naive,
    regression,
    ipw,
    aipw,
    tmle,
    matching,
    dknnm,
    tarnet,
    cfr,
    vaeci,
    drvidal,
    gpsWeighted,
    gpsStratified,
    ...doseNetworks,
  ].map((descriptor) => [descriptor.name, descriptor]),
);

/** What a question asks of an estimator. Anything left out is not known yet. */
export interface Need {
  estimand: Estimand;
  treatment?: TreatmentKind;
  strategy?: Strategy;
}

/** What the estimator lacks for this need, in words; undefined if it fits. */
export function shortfallOf(
  { estimands, treatments, strategies }: Descriptor,
  { estimand, treatment, strategy }: Need,
): string | undefined {
  if (!estimands.includes(estimand)) return `does not estimate ${estimand}`;
  if (treatment && !treatments.includes(treatment)) return `does not serve ${treatmentDescriptions[treatment]}`;
  return strategy && !strategies.includes(strategy) ? `does not work by ${strategyDescriptions[strategy]}` : undefined;
}

export function estimatorsServing(need: Need): Descriptor[] {
  return [...estimators.values()].filter((descriptor) => !shortfallOf(descriptor, need));
}

const treatmentDescriptions: Record<TreatmentKind, string> = {
  binary: 'a treatment with levels',
  levels: 'a treatment with more than two levels',
  dose: 'a continuous dose',
  doses: 'several treatments with doses',
};

export function describeNeed({ estimand, treatment, strategy }: Need): string {
  const of = treatment && treatment !== 'binary' ? ` of ${treatmentDescriptions[treatment]}` : '';
  return estimand + of + (strategy && strategy !== 'backdoor' ? ` by ${strategyDescriptions[strategy]}` : '');
}

/** What the text alone says that an estimate needs. */
export function needOf(estimate: Estimate, model: Model, strategy?: Strategy): Need {
  const treatment = doseOf(estimate, model) && (estimate.treatments.length > 1 ? 'doses' : 'dose');
  return { estimand: estimate.estimand.value, treatment, strategy: strategy === 'none' ? undefined : strategy };
}
