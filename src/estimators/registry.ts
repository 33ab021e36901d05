import type { Strategy } from '../model/analysis.js';
import {
  choicesOf,
  doseOf,
  setsValues,
  type Estimand,
  type Estimate,
  type EstimatorChoice,
  type Model,
} from '../model/model.js';
import type { Span } from '../model/source.js';
import { listNames } from '../wording/phrases.js';
import { strategyDescriptions } from '../wording/strategies.js';
import { aipw } from './arms/aipw/descriptor.js';
import { cfr } from './arms/cfr/descriptor.js';
import { dknnm } from './arms/dknnm/descriptor.js';
import { drvidal } from './arms/drvidal/descriptor.js';
import { entropy } from './arms/entropy/descriptor.js';
import { gEstimation } from './arms/g-estimation/descriptor.js';
import { ipw } from './arms/ipw/descriptor.js';
import { matching } from './arms/matching/descriptor.js';
import { naive } from './arms/naive/descriptor.js';
import { regression } from './arms/regression/descriptor.js';
import { tarnet } from './arms/tarnet/descriptor.js';
import { tmle } from './arms/tmle/descriptor.js';
import { vaeci } from './arms/vaeci/descriptor.js';
import { autos } from './auto.js';
import type { Descriptor, KindName, TreatmentKind } from './descriptor.js';
import { gpsStratified, gpsWeighted } from './doses/gps/descriptors.js';
import { doseNetworks } from './doses/networks/descriptors.js';
import { bdcm, dcm, diffscm } from './generative/descriptors.js';
import { cfdivae, deconflow, frontdoor, iv, plugin } from './hidden/descriptors.js';
import { caetc, gformula, msm } from './time/descriptors.js';

const [auto] = autos;

export const estimators: ReadonlyMap<string, Descriptor> = new Map(
  [
    auto,
    naive,
    regression,
    ipw,
    aipw,
    tmle,
    entropy,
    gEstimation,
    matching,
    dknnm,
    tarnet,
    cfr,
    vaeci,
    drvidal,
    gpsWeighted,
    gpsStratified,
    ...doseNetworks,
    frontdoor,
    iv,
    plugin,
    cfdivae,
    deconflow,
    dcm,
    bdcm,
    diffscm,
    caetc,
    gformula,
    msm,
  ].map((descriptor) => [descriptor.name, descriptor]),
);

/** What a question asks of an estimator. Anything left out is not known yet. */
export interface Need {
  estimand: Estimand;
  treatment?: TreatmentKind;
  strategy?: Strategy;
  isOfImages?: boolean;
  /** Whether the data have sampling weights or strata. */
  isSurvey?: boolean;
  /** The variables of the identified formula that are continuous in the data. */
  continuous?: string[];
}

/** What `auto` tries, in order, beyond effects by adjustment. None of them is model-based. */
const delegates: Descriptor[] = [frontdoor, iv, bdcm, plugin, diffscm];

/** The estimator that does the work: for `auto`, itself, another or none. */
export function workerFor(descriptor: Descriptor, need: Need): Descriptor | undefined {
  return descriptor === auto ? [auto, ...delegates].find((own) => !ownShortfall(own, need)) : descriptor;
}

/** Of an estimator that has code for several kinds of question, that for this one. */
export function forKind(descriptor: Descriptor, kind: KindName): Descriptor {
  return (descriptor === auto ? autos.find((own) => own.kind === kind) : undefined) ?? descriptor;
}

/** The estimator whose model a run stored. `auto` stores its own, unless it handed its work to another. */
export function workerOfRun({ estimator, chosen }: { estimator: string; chosen?: string }): Descriptor | undefined {
  return delegates.find(({ name }) => name === chosen) ?? estimators.get(estimator);
}

/** The estimators that will do an estimate's work, each with the place that asks for it. */
export function descriptorsFor(estimate: Estimate, need: Need): { descriptor: Descriptor; span: Span }[] {
  return choicesOf(estimate).flatMap(({ name }) => {
    const named = estimators.get(name.value);
    const descriptor = named && !shortfallOf(named, need) ? workerFor(named, need) : undefined;
    return descriptor ? { descriptor, span: name.span } : [];
  });
}

/** What the estimator lacks for this need, in words; undefined if it fits. */
export function shortfallOf(descriptor: Descriptor, need: Need): string | undefined {
  if (descriptor !== auto) return ownShortfall(descriptor, need);
  if (need.strategy === 'model-based') return 'never picks a method that rests on a model of a latent variable';
  return workerFor(auto, need) ? undefined : 'has no method to pick';
}

function ownShortfall(
  { estimands, treatments, outcomes, strategies, follows, takesWeights }: Descriptor,
  { estimand, treatment, strategy, isSurvey, isOfImages = false, continuous = [] }: Need,
): string | undefined {
  if (!estimands.includes(estimand)) return `does not estimate ${estimand}`;
  if (outcomes.includes('image') !== isOfImages) return isOfImages ? 'does not serve images' : 'serves only images';
  if (isOfImages && strategy && strategy !== 'backdoor')
    return 'would be biased by a hidden common cause of the treatment and the image, which it cannot condition on';
  if (treatment && !treatments.includes(treatment)) return `does not serve ${treatmentDescriptions[treatment]}`;
  if (strategy && !strategies.includes(strategy)) return `does not work by ${strategyDescriptions[strategy]}`;
  const isOfArms = ['binary', 'levels'].includes(treatment ?? 'binary') && !['curve', 'trajectory'].includes(estimand);
  if (isSurvey && !(takesWeights && isOfArms)) return 'takes no sampling weights or strata';
  return follows === 'formula' && continuous.length > 0
    ? `needs discrete data, unlike ${listNames(continuous)}`
    : undefined;
}

export function estimatorsServing(need: Need): Descriptor[] {
  return [...estimators.values()].filter((descriptor) => !shortfallOf(descriptor, need));
}

const treatmentDescriptions: Record<TreatmentKind, string> = {
  binary: 'a treatment with levels',
  levels: 'a treatment with more than two levels',
  dose: 'a continuous dose',
  doses: 'several treatments with doses',
  causes: 'several continuous treatments',
};

export function describeNeed({ estimand, treatment, strategy, isOfImages, isSurvey, continuous = [] }: Need): string {
  const of = treatment && treatment !== 'binary' ? ` of ${treatmentDescriptions[treatment]}` : '';
  const by = strategy && strategy !== 'backdoor' ? ` by ${strategyDescriptions[strategy]}` : '';
  return (
    estimand +
    of +
    (isOfImages ? ' on an image' : '') +
    by +
    (isSurvey ? ' with sampling weights or strata' : '') +
    (continuous.length > 0 ? ` with the continuous ${listNames(continuous)}` : '')
  );
}

/** Whether several treatments may all be continuous, which the data then decide. */
export function mayHaveSeveralCauses({ estimand, treatments, using }: Estimate): boolean {
  const servesThem = ({ name }: EstimatorChoice): boolean =>
    estimators.get(name.value)?.treatments.includes('causes') ?? false;
  return treatments.length > 1 && (setsValues(estimand.value) || (using?.value.some(servesThem) ?? false));
}

/** What the text alone says that an estimate needs. */
export function needOf(estimate: Estimate, model: Model, strategy?: Strategy): Need {
  const isDose = doseOf(estimate, model) !== undefined && !mayHaveSeveralCauses(estimate);
  const treatment = isDose ? (estimate.treatments.length > 1 ? 'doses' : 'dose') : undefined;
  return {
    estimand: estimate.estimand.value,
    treatment,
    strategy: strategy === 'none' ? undefined : strategy,
    isSurvey: model.data?.options.some(({ name }) => ['weights', 'strata'].includes(name.value)),
    isOfImages: model.variables.get(estimate.outcome.value)?.image !== undefined,
  };
}
