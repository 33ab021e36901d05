// The warning that a covariate's whole numbers may be the codes of a category, where that decides the answer.
import { clusterName } from '../../cohort/design-names.js';
import type { Memo } from '../../cohort/memo.js';
import { codesOf } from '../../cohort/missing-codes.js';
import type { Source } from '../../cohort/source.js';
import { fewValuesOf } from '../../data/system.js';
import { redeclare } from '../../model/declaration-edits.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { choicesOf, type Variable } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { rounded, whole } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';
import { categoryShifts, type Candidate, type CategoryShift, type Exposed } from './category-shifts.js';

/** With more values than `straight`, a smooth pattern is a number's; and for `auto`, which learns curves, than `learned`. */
const mostValues = { learned: 12, straight: 50, all: 1000 };
const rowsPerValue = 4;
const mostCandidates = 40;

type Suspect = Candidate & { variable: Variable; codes: number[] };

export function codesShouldBeCategories({ question, source, memo, key }: CheckSetting, cohort: Exposed): Finding[] {
  if (!['backdoor', 'instrument'].includes(question.identification.strategy)) return [];
  const learnsCurves = choicesOf(question.estimate).every(({ name }) => name.value === 'auto');
  const found = memo.get(['coded categories', key, learnsCurves], () => {
    const suspects = suspectsIn(source, cohort, memo, learnsCurves);
    return categoryShifts(cohort, suspects).flatMap((shift, i) => {
      const { variable, series, codes, isCluster } = suspects[i];
      return shift && isMaterial(shift, isCluster)
        ? { name: variable.name, label: series.label, codes, isCluster, ...shift }
        : [];
    });
  });
  return found.flatMap(({ name, label, codes, isCluster, shift, errors: [se] }) => {
    const variable = source.model.variables.get(name);
    if (!variable) return [];
    const isAlone = source.seriesOf(name).length === 1;
    const problem = `${writeName(label)} is read as a number, but its ${whole(codes.length)} values, ${codes[0]} to ${codes[codes.length - 1]}, ${isCluster ? 'name the clusters' : 'may be codes'}. As a category it moves a linear model's estimate by ${rounded(shift, 2)}, or ${rounded(Math.abs(shift) / se, 2)} standard errors.`;
    const advice = isAlone
      ? `If they are codes, declare it as ${writeName(name)}: category. If it is a quantity, declare it as real, and adjust for a curve in it, such as ${writeName(name)}^2.`
      : `If they are codes, declare that column on its own, as a category. If all the columns of ${writeName(name)} are quantities, declare it as real.`;
    const fixes = (isAlone ? (['category', 'real'] as const) : (['real'] as const)).map((type) => ({
      title: `Declare ${writeName(name)} as ${type === 'real' ? 'a number' : 'a category'}`,
      edits: redeclare(source.model, variable, { type }),
    }));
    return findingAt('suspect-column', `${problem} ${advice}`, variable, fixes);
  });
}

function suspectsIn(source: Source, cohort: Exposed, memo: Memo, learnsCurves: boolean): Suspect[] {
  const cluster = source.seriesOf(clusterName).at(0)?.column;
  const suspects = cohort.covariates.flatMap(({ variable: name, series }): Suspect[] => {
    const variable = source.model.variables.get(name);
    // A starter model declares every column of whole numbers as a count, so only `real` says that it is a quantity.
    if (
      !variable ||
      variable.type === 'real' ||
      variable.role === 'dose' ||
      (variable.range ?? series.levels ?? series.isDate)
    )
      return [];
    const isCluster = series.column === cluster;
    const most = isCluster ? series.values.length / 2 : Math.min(mostValues.all, series.values.length / rowsPerValue);
    const codes = series.values.every(Number.isInteger) ? fewValuesOf(series, most) : undefined;
    // A code for a missing value has its own warning, and its own remedy.
    const read = source.seriesOf(name).find(({ column }) => column === series.column);
    if (!codes || codes.length < 3 || (read && codesOf(read, memo)?.codes.some((code) => codes.includes(code))))
      return [];
    const isCurved = !isCluster && codes.length > mostValues[learnsCurves ? 'learned' : 'straight'];
    return [{ variable, series, codes, isCluster, isCurved }];
  });
  return suspects
    .sort((a, b) => Number(b.isCluster) - Number(a.isCluster) || a.codes.length - b.codes.length)
    .slice(0, mostCandidates);
}

/** Clusters that are read as a number widen the interval too, which must not excuse them. */
function isMaterial({ shift, isBeyondChance, errors }: CategoryShift, isCluster: boolean): boolean {
  return isBeyondChance && Math.abs(shift) > Math.max(isCluster ? Math.min(...errors) : errors[0], 1e-9);
}
