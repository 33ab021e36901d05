import { averageOf } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { CurvePoint, Distribution, EffectsSummary, Heterogeneity, Result } from '../questions/common/result.js';
import { nameOfEffect, poolsSlopes } from '../questions/doses/wording.js';
import { estimandDescriptions } from '../wording/estimands.js';
import { counted, listNames, rounded, whole } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';

/** `auto` is shown with what it chose. */
export function nameOf({ label, chosen }: Result): string {
  return chosen ? `${label} (${chosen})` : label;
}

/** With any condition on the rows. */
export function whomOf({ population, estimand, where }: Result): string {
  const whom = population ?? estimandDescriptions[averageOf(estimand)].replace('the average effect in ', '');
  return where ? `${whom}${whom === 'everyone' ? '' : ','} where ${where}` : whom;
}

function describeContrast({ contrast }: Result): string {
  return contrast ? `${writeLiteral(contrast.treated)} vs ${writeLiteral(contrast.control)}` : 'one unit more';
}

export function describeQuestion(result: Result): string {
  const { estimand, treatment, outcome } = result;
  const whom = whomOf(result);
  const among = whom === 'everyone' ? '' : `, in ${whom}`;
  if (estimand === 'curve') return `Dose-response curve of ${treatment} on ${outcome}${among}`;
  if (estimand === 'trajectory') return `Course of ${outcome} under plans for ${treatment}${among}`;
  if (estimand === 'distribution') return `Distribution of ${outcome} when ${treatment} is set${among}`;
  if (estimand === 'counterfactual')
    return `What each row's ${outcome} would have been, had ${treatment} been set${among}`;
  const effect = `of ${treatment} (${describeContrast(result)}) on ${outcome}`;
  if (estimand === 'cate') return `Effect ${effect} for each row, and its average${among}`;
  return `Average effect ${effect} in ${whom}`;
}

/** The rows and the adjustment set of one estimate's results. */
export function describeSample(results: Result[]): string {
  const { rows, trimmed = 0, dropped, excluded } = results.reduce((a, b) => (b.excluded < a.excluded ? b : a));
  const { units, missingOutcomes } = results[0];
  const counts = [counted(rows + trimmed, 'row') + (units ? ` of ${counted(units, 'unit')}` : '')];
  if (missingOutcomes) counts.push(`${whole(missingOutcomes)} of them without an outcome`);
  if (dropped > 0) counts.push(`${whole(dropped)} dropped for missing values`);
  if (excluded > 0) counts.push(`${whole(excluded)} outside the question`);
  const { truth, truthError = 0 } = results[0];
  const known =
    truth === undefined ||
    results[0].curve ||
    results[0].distribution ||
    results[0].trajectory ||
    poolsSlopes(results[0])
      ? ''
      : ` The true value${results.some((result) => result.trimmed) ? ', with no row left out,' : ''} is ${rounded(truth)}${truthError > 1e-9 * Math.abs(truth) ? ` ± ${rounded(2 * truthError, 1)}` : ''}.`;
  const adjust = results.find((result) => result.adjust.length > 0)?.adjust ?? [];
  const { strategy, through = [], instruments = [] } = results[0];
  const route =
    strategy === 'backdoor'
      ? `Adjusted for ${units ? `the history${adjust.length > 0 ? ', with ' : ''}${listNames(adjust)}` : listNames(adjust) || 'nothing'}`
      : describeStrategy({ strategy, adjust, through, instruments });
  return `${counts.join(', ')}. ${route}.${known}`;
}

export function headingsOf([{ curve, distribution, trajectory, grids }]: Result[]): string[] {
  if (distribution) return ['Estimator', grids ? 'Brightness' : 'Mean', 'Std. dev.', 'Middle 90% of values'];
  return ['Estimator', (curve ?? trajectory) ? 'Estimate' : 'Effect', 'Std. error', '95% interval'];
}

/** A long curve is shown by about five of each treatment's doses. */
function pointsToShow(curve: CurvePoint[]): CurvePoint[] {
  return curve.filter((point) => {
    const own = curve.filter(({ treatment }) => treatment === point.treatment);
    return own.length <= 12 || own.indexOf(point) % Math.ceil(own.length / 6) === 2;
  });
}

function describePoint({ treatment, dose, supported }: CurvePoint): string {
  return `${treatment === null ? 'mean' : String(treatment)}${dose === null ? '' : ` at ${rounded(dose, 3)}`}${supported ? '' : ' (unsupported)'}`;
}

export function flagged(name: string, { unreliable }: Pick<Result, 'unreliable'>): string {
  return unreliable ? `${name}, unreliable` : name;
}

type Measure = Pick<Result, 'value' | 'se' | 'unreliable'> & { interval?: Result['interval'] };

/** Writes table rows. All share the decimals that show the smallest error among `alike` to three digits. */
function rowWriter(alike: Measure[]): (name: string, measure: Measure) => string[] {
  const largest = Math.max(...alike.map(({ value, se }) => Math.max(Math.abs(value), se ?? 0)));
  const finest = Math.max(Math.min(...alike.map(({ value, se }) => se ?? Math.abs(value) / 10)), largest / 1e6);
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(finest)));
  const show = (value: number): string => (decimals > 8 || largest >= 1e12 ? rounded(value) : value.toFixed(decimals));
  return (name, { value, se, interval, unreliable }) => [
    flagged(name, { unreliable }),
    show(value),
    se === null ? 'none' : show(se),
    interval === null ? 'none' : (interval ?? []).map(show).join(' to '),
  ];
}

function distributionRows(results: Result[]): string[][] {
  const [{ observed, treatment, distribution: first = [] }] = results;
  const measureOf = ({ mean, sd, quantiles }: Distribution): Measure => ({
    value: mean,
    se: sd,
    interval: [quantiles[0], quantiles[4]],
  });
  const write = rowWriter((observed ? [observed] : first).map(measureOf));
  const row = (name: string, own: Distribution | undefined): string[][] => (own ? [write(name, measureOf(own))] : []);
  return [
    ...row('As observed', observed),
    ...first.flatMap((own, i) => {
      const heading = `With ${treatment} = ${String(own.at)}`;
      if (results.length === 1 && !own.truth) return row(heading, own);
      return [
        [heading, '', '', ''],
        ...results.flatMap((result) => row(`\u2003${nameOf(result)}`, result.distribution?.[i])),
        ...row('\u2003by the equations', own.truth),
      ];
    }),
  ];
}

/** Each plan and each difference, at the horizon. The plots and the JSON have every step. */
function trajectoryRows(results: Result[]): string[][] {
  const atEnd = ({ trajectory = [], differences = [] }: Result): (Measure & { name: string; truth?: number })[] =>
    [...trajectory, ...differences]
      .filter(({ step }) => step === trajectory.at(-1)?.step)
      .map((point) => ({
        ...point,
        name: `${point.outcome} at step ${point.step}: ${point.plan}${'against' in point ? ` − ${point.against}` : ''}`,
      }));
  const all = results.map(atEnd);
  const write = rowWriter(all.flat());
  return all[0].flatMap(({ name, truth }, i) => [
    [name, '', '', ''],
    ...results.map((result, r) => write(`\u2003${nameOf(result)}`, all[r][i])),
    ...(truth === undefined ? [] : [write('\u2003by the equations', { value: truth, se: null }).with(2, '')]),
  ]);
}

/** A table row for each result, with those of its curve, coefficients and subgroups below it. */
export function resultRows(results: Result[]): string[][] {
  if (results[0].distribution) return distributionRows(results);
  if (results[0].trajectory) return trajectoryRows(results);
  const [effectRow, pointRow] = [results, results.flatMap(({ curve = [] }) => curve)].map(rowWriter);
  return results.flatMap((result) => [
    poolsSlopes(result)
      ? [nameOf(result), '', '', '']
      : effectRow(result.curve ? `${nameOf(result)}: ${describeContrast(result)}` : nameOf(result), result),
    ...(result.doseEffects ?? []).map((own) => rowWriter([own])(`\u2003${nameOfEffect(own)}`, own)),
    ...pointsToShow(result.curve ?? []).map((point) => pointRow(`\u2003${describePoint(point)}`, point)),
    ...(result.coefficients ?? []).map((own) => rowWriter([own])(`\u2003coefficient of ${own.name}`, own)),
    ...(result.subgroups ?? []).map((group) =>
      effectRow(`\u2003${writeName(group.by)}: ${String(group.level)} (${counted(group.rows, 'row')})`, group),
    ),
  ]);
}

export function describeP(p: number): string {
  return p < 0.001 ? 'p < 0.001' : p > 0.99 ? 'p > 0.99' : `p = ${rounded(p, 2)}`;
}

function describeEffects({ sd, quantiles }: EffectsSummary, heterogeneity?: Heterogeneity): string {
  if (sd === 0) return 'It found no difference between the rows in their effects.';
  const spread = `Nine in ten rows have an estimated effect from ${rounded(quantiles[0], 3)} to ${rounded(quantiles[4], 3)}`;
  const p = heterogeneity?.p ?? null;
  if (p === null) return `${spread}, but that may all be error: it could not be tested.`;
  return p < 0.05
    ? `${spread}; part of that spread is error.`
    : `${spread}, but that may all be error: a test shows no variation (${describeP(p)}).`;
}

/** Notes that every result shares, once; then the others, each after its estimator. */
export function notesOf(results: (Pick<Result, 'label' | 'notes'> & Partial<Result>)[]): string[] {
  const shared = results[0].notes.filter((note) => results.every(({ notes }) => notes.includes(note)));
  const own = ({
    notes,
    effects,
    heterogeneity,
    metrics = {},
    training,
    backend = '',
    instructionSet,
  }: (typeof results)[number]): string[] => [
    ...notes.filter((note) => !shared.includes(note)),
    ...(effects ? [describeEffects(effects, heterogeneity)] : []),
    ...describeMetrics(metrics),
    ...(training ? [`Trained on the ${backend} back end${instructionSet ? ` (${instructionSet})` : ''}.`] : []),
  ];
  return [
    ...shared,
    ...results.flatMap((result) => own(result).map((note) => (results.length > 1 ? `${result.label}: ${note}` : note))),
  ];
}

export function byEstimate<Item extends { estimate: string }>(results: Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const result of results) groups.set(result.estimate, [...(groups.get(result.estimate) ?? []), result]);
  return groups;
}

const metricNames: Record<string, string> = {
  factualError: 'held-out error',
  dependence: 'dependence of the representation on the dose',
  rootMise: '√MISE',
  rootDosePolicyError: '√(dose policy error)',
  rootPolicyError: '√(policy error)',
  meanWeight: 'mean weight',
  meanNeighbours: 'mean K',
  firstStageF: 'first-stage F',
  effectiveF: 'robust F',
  reliability: 'reliability of the proxies',
  overlap: 'overlap of the clusters',
  restartSpread: 'spread of the restarts',
  im1: 'IM1',
  im2: 'IM2',
  cld: 'CLD',
  judgeAccuracy: "the judge's accuracy on real images",
  reconstructionError: 'error of a round trip',
  sampleValidity: 'validity of the drawn images',
  counterfactualError: "root mean square error of the rows' counterfactuals",
};

function describeMetrics(metrics: Record<string, number>): string[] {
  const parts = Object.entries(metrics).map(
    ([name, value]) =>
      `${metricNames[name] ?? name} ${Number.isInteger(value) && value < 1e6 ? value : rounded(value, 3)}`,
  );
  return parts.length > 0 ? [`Figures of the fit: ${parts.join(', ')}.`] : [];
}
