// A result's notes: those that bear on how it is read, and the details of its fit.
import type { Diagnostic } from '../model/diagnostic.js';
import type { CommonResult } from '../questions/common/result.js';
import { viewOf } from '../questions/views.js';
import { listOf, rounded } from '../wording/phrases.js';
import { saidOnce } from './concerns.js';

/** Stored runs hold their notes as plain sentences, so those that only say how a fit went are known by their openings. */
const detail = new RegExp(
  `^(${[
    'Chose ',
    'Learners were weighted',
    "The rows' curves mix learners",
    'The average curve is doubly robust',
    'The adjustment set is the most precise',
    'Missing values: ',
    'Standard errors allow for',
    'The standard error lets',
    'The probability of its own arm was raised',
    'The scale was chosen',
    'The metrics are from',
    'Held-out rows showed no clear curve',
    'The slopes and their test',
    'Where events are few',
    'It modelled ',
    'It resumed ',
    'Trained on the ',
    'Figures of the fit',
  ].join('|')})`,
);

/** A note that all share stands alone; the others follow the names of those that have them. */
export function mergedNotes(all: { label: string; notes: string[] }[]): string[] {
  const merged = saidOnce(all.flatMap(({ label, notes }) => notes.map((text) => ({ by: label, text }))));
  const isShared = (own: (typeof merged)[number]): boolean =>
    own.all.length === new Set(all.map(({ label }) => label)).size;
  return [
    ...merged.filter(isShared).map(({ text }) => text),
    ...merged.flatMap((own) => (isShared(own) ? [] : `${listOf(own.all)}: ${own.text}`)),
  ];
}

/** None repeats one of the diagnostics. `assumptions` are those that notes restate. */
export function notesOf(
  results: CommonResult[],
  diagnostics: Diagnostic[],
): Record<'main' | 'details' | 'assumptions', string[]> {
  const all = results.map((result) => {
    const { label, notes, metrics = {}, training, backend, instructionSet } = result;
    const own = [
      ...notes.filter((note) => !diagnostics.some(({ message }) => message.endsWith(note))),
      ...(viewOf(result).notes?.(result) ?? []),
      ...describeMetrics(metrics),
      ...(training ? [`Trained on the ${backend} back end${instructionSet ? ` (${instructionSet})` : ''}.`] : []),
    ];
    return { label, notes: own };
  });
  const groupOf = (note: string): string =>
    note.startsWith('Taken on trust') ? 'assumptions' : detail.test(note) ? 'details' : 'main';
  const [main, details, assumptions] = ['main', 'details', 'assumptions'].map((group) =>
    mergedNotes(all.map(({ label, notes }) => ({ label, notes: notes.filter((note) => groupOf(note) === group) }))),
  );
  return { main, details, assumptions };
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
  realIm2: 'IM2 of real images',
  effectShare: 'share of the mean effect',
  gi: 'λ of gradient interpolation',
  ks: 'λ of kernel smoothing',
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
