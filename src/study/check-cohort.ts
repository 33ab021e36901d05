// Which checks a question's rows get, by their kind. Costly assessments are remembered between edits.
import { columnsShouldBeUseful, droppingShouldBeStated, imputingShouldBePossible } from '../cohort/column-checks.js';
import type { Dataset } from '../cohort/dataset.js';
import { codesShouldBeMissing } from '../cohort/missing-codes.js';
import type { Source } from '../cohort/rows.js';
import { fittedRowsOf } from '../data/sample.js';
import { sparseCategoryOf } from '../estimators/arms/sparse-levels.js';
import { sparseCategoryOf as sparseForDoses } from '../estimators/doses/sparse-levels.js';
import { estimatorsMustFit } from '../estimators/fitting.js';
import type { Question } from '../model/analysis.js';
import { isError, type Finding } from '../model/finding.js';
import { populationShouldBeWhole } from '../questions/arms/other-levels.js';
import { assessPositivity } from '../questions/arms/positivity/assess.js';
import { positivityFindings } from '../questions/arms/positivity/findings.js';
import { groupsShouldOverlap, groupsWithoutOverlap } from '../questions/arms/positivity/groups.js';
import { outcomeShouldNotBeCensored } from '../questions/common/censoring.js';
import { codesShouldBeCategories } from '../questions/common/coded-categories.js';
import {
  largeCategoryOf,
  shiftBySlopes,
  slopesShouldBeShared,
  type SlopeShift,
} from '../questions/common/level-slopes.js';
import { assessRecording, covariatesShouldBeSeen, outcomesShouldBeRecorded } from '../questions/common/recording.js';
import { strategyShouldHold } from '../questions/common/strategy-checks.js';
import { suspectsIn } from '../questions/common/suspect-columns.js';
import { dosesShouldOverlap } from '../questions/doses/positivity/findings.js';
import { assessDoses } from '../questions/doses/positivity/support.js';
import { interventionsShouldOverlap, withoutClusteredCauses } from '../questions/interventions/positivity.js';
import { assessPlans, gapsShouldBeKnown, plansShouldBeFollowed } from '../questions/time/checks.js';
import { endingsShouldBeFollowed } from '../questions/time/endings.js';
import { needIn, type Cohort, type FlatCohort } from './cohort.js';

interface Setting {
  source: Source;
  question: Question;
  dataset: Dataset;
  /** All that the cohort depends on. */
  key: unknown[];
}

export function checkCohort(setting: Setting, cohort: Cohort): Finding[] {
  const { source, question, dataset, key } = setting;
  const { model } = source;
  return [
    ...droppingShouldBeStated(model.data, question, (cohort.kind === 'binary' ? cohort.wider : undefined) ?? cohort),
    ...imputingShouldBePossible(question, source, cohort),
    ...codesShouldBeMissing(question, source, dataset.memo, cohort.rows),
    ...estimatorsMustFit(question.estimate, needIn(question, model, cohort)),
    ...(cohort.kind === 'time'
      ? [
          ...gapsShouldBeKnown(model.data, question, cohort),
          ...endingsShouldBeFollowed(model, question, cohort.endings, cohort.rows),
          ...plansShouldBeFollowed(
            question,
            cohort,
            dataset.memo.get(['plans', key], () => assessPlans(cohort)),
          ),
        ]
      : checkRows(setting, cohort)),
  ];
}

function checkRows(setting: Setting, cohort: FlatCohort): Finding[] {
  const { source, question, dataset, key } = setting;
  const { estimate } = question;
  const cache = { memo: dataset.memo, key };
  return [
    ...outcomeShouldNotBeCensored(question, source, cohort.rows, cache),
    ...(cohort.kind === 'system' ? [] : codesShouldBeCategories(question, source, cohort, cache)),
    ...slopesShouldBeShared(
      question,
      dataset.memo.get(['slopes', key], () => slopeShiftIn(cohort)),
      cohort.kind === 'binary' ? ', and use regression(arms: pooled)' : '',
    ),
    ...outcomesShouldBeRecorded(
      question,
      dataset.memo.get(['recording', key], () => assessRecording(cohort)),
    ),
    ...covariatesShouldBeSeen(question, source, cohort),
    ...columnsShouldBeUseful(
      question,
      dataset.memo.get(['suspects', key], () => suspectsIn(cohort)),
    ),
    // An instrument does not need the covariates to leave every treatment possible.
    ...positivityOf(setting, cohort).filter(
      (finding) => question.identification.strategy !== 'instrument' || isError(finding),
    ),
    ...dataset.memo.get(['strategy', key, estimate.through, estimate.instrument, estimate.questionSpan], () =>
      strategyShouldHold(question, cohort),
    ),
  ];
}

function positivityOf({ source: { model }, question, dataset, key }: Setting, cohort: FlatCohort): Finding[] {
  const { estimate } = question;
  if (cohort.kind === 'system') return interventionsShouldOverlap(question, cohort);
  if (cohort.kind === 'binary') {
    const assessment = dataset.memo.get(['positivity', key], () => assessPositivity(cohort));
    const groups = assessment.separation
      ? []
      : dataset.memo.get(['groups', key], () => groupsWithoutOverlap(question, cohort));
    return [
      ...populationShouldBeWhole(question, cohort),
      ...positivityFindings(model.text, question, assessment),
      ...groupsShouldOverlap(question, groups),
    ];
  }
  const declared = model.variables.get(estimate.treatments[estimate.treatments.length - 1].value)?.range?.value;
  cohort.support = dataset.memo.get(['positivity', key], () =>
    assessDoses(withoutClusteredCauses(cohort.sample), declared),
  );
  const adjust = cohort.sample.system?.otherCauses ? [] : question.identification.adjust;
  return dosesShouldOverlap(
    model.text,
    { ...question, identification: { ...question.identification, adjust } },
    cohort.support,
    declared,
  );
}

function slopeShiftIn(cohort: FlatCohort): SlopeShift | undefined {
  if (cohort.sample.system) return undefined;
  if (cohort.kind === 'binary') {
    const { sample } = cohort;
    const category = sparseCategoryOf(sample) ?? largeCategoryOf(sample.covariates);
    return category && shiftBySlopes({ ...sample, category, exposure: sample.treated, include: fittedRowsOf(sample) });
  }
  if (cohort.kind !== 'dose') return undefined;
  const { sample } = cohort;
  const [category, include] = [
    sparseForDoses(sample) ?? largeCategoryOf(sample.covariates),
    sample.recorded ?? sample.dose.map(() => 1),
  ];
  return category && shiftBySlopes({ ...sample, category, exposure: sample.dose, include });
}
