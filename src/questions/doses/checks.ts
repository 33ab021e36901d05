import { sparseCategoryOf } from '../../estimators/doses/sparse-levels.js';
import type { Finding } from '../../model/finding.js';
import { indicatorsOf } from '../../stats/vector.js';
import { outcomeShouldNotBeCensored } from '../common/censoring.js';
import { codesShouldBeCategories } from '../common/coded-categories.js';
import { largeCategoryOf, slopesShouldBeShared, type LevelRows } from '../common/level-slopes.js';
import { outcomesShouldBeRecorded } from '../common/recording.js';
import { strategyShouldHold, unlessInstrumented } from '../common/strategy-checks.js';
import { columnsShouldBeUseful } from '../common/suspect-columns.js';
import type { CheckSetting } from '../kind-contract.js';
import type { DoseCohort } from './cohort.js';
import { dosesShouldOverlap } from './positivity/findings.js';
import { assessDoses, withoutClusteredCauses } from './positivity/support.js';

export function check(setting: CheckSetting, cohort: DoseCohort): Finding[] {
  const { sample } = cohort;
  const { covariates, dose, level, levels } = sample;
  const exposures = [dose, ...(levels.length > 1 ? indicatorsOf(level, levels.length).slice(1) : [])];
  return [
    ...outcomeShouldNotBeCensored(setting, cohort.rows),
    ...codesShouldBeCategories(setting, { ...cohort, exposures }),
    ...slopesShouldBeShared(setting, () => levelRowsOf(cohort)),
    ...outcomesShouldBeRecorded(setting, sample, () => ({
      covariates: { ...covariates, matrix: covariates.matrix.withColumns([dose]) },
      treated: level.map((own) => Math.min(own, 1)),
    })),
    ...columnsShouldBeUseful(setting, cohort),
    ...unlessInstrumented(setting.question, positivityOf(setting, cohort)),
    ...strategyShouldHold(setting, sample),
  ];
}

function levelRowsOf({ sample, treatment }: DoseCohort): LevelRows | undefined {
  if (sample.system ?? treatment === 'doses') return undefined;
  const category = sparseCategoryOf(sample) ?? largeCategoryOf(sample.covariates);
  return (
    category && { ...sample, category, exposure: sample.dose, include: sample.recorded ?? sample.dose.map(() => 1) }
  );
}

function positivityOf({ question, source: { model }, memo, key }: CheckSetting, cohort: DoseCohort): Finding[] {
  const { treatments } = question.estimate;
  const declared = model.variables.get(treatments[treatments.length - 1].value)?.range?.value;
  cohort.support = memo.get(['positivity', key], () => assessDoses(withoutClusteredCauses(cohort.sample), declared));
  const adjust = cohort.sample.system?.otherCauses ? [] : question.identification.adjust;
  return dosesShouldOverlap(
    model.text,
    { ...question, identification: { ...question.identification, adjust } },
    cohort.support,
    declared,
  );
}
