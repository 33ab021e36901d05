import { groupsBy } from '../../cohort/groups.js';
import { fittedRowsOf, subsample } from '../../data/sample.js';
import { sparseCategoryOf } from '../../estimators/arms/sparse-levels.js';
import type { Finding } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { mean } from '../../stats/vector.js';
import { outcomeShouldNotBeCensored } from '../common/censoring.js';
import { codesShouldBeCategories } from '../common/coded-categories.js';
import { largeCategoryOf, slopesShouldBeShared, type LevelRows } from '../common/level-slopes.js';
import { outcomesShouldBeRecorded } from '../common/recording.js';
import { strategyShouldHold, unlessInstrumented } from '../common/strategy-checks.js';
import { columnsShouldBeUseful } from '../common/suspect-columns.js';
import type { CheckSetting } from '../kind-contract.js';
import type { ArmCohort } from './cohort.js';
import { clustersShouldNest } from './crossed-clusters.js';
import { populationShouldBeWhole } from './other-levels.js';
import { assessPositivity } from './positivity/assess.js';
import { positivityFindings } from './positivity/findings.js';
import { groupsShouldOverlap, groupsWithoutOverlap } from './positivity/groups.js';
import { blankCells, covariatesShouldBeSeen } from './positivity/recording.js';

export function check(setting: CheckSetting, cohort: ArmCohort): Finding[] {
  const { question, source } = setting;
  const { sample } = cohort;
  const widest = cohort.wider ?? cohort;
  return [
    ...outcomeShouldNotBeCensored(setting, cohort.rows),
    ...codesShouldBeCategories(setting, { ...cohort, exposures: [sample.treated] }),
    ...slopesShouldBeShared(setting, () => levelRowsOf(cohort), ', and use regression(arms: pooled)'),
    ...outcomesShouldBeRecorded(setting, sample, (recorded) => ({
      ...sample,
      isBlank: blankCells(sample, mean(recorded)),
    })),
    ...covariatesShouldBeSeen(question, source, cohort),
    ...columnsShouldBeUseful(setting, cohort),
    ...clustersShouldNest(setting, cohort),
    ...unlessInstrumented(question, positivityOf(setting, cohort)),
    ...strategyShouldHold(setting, widest.sample, () =>
      groupsBy(question.estimate, widest.covariates).map(({ label, level, rows }) => ({
        where: ` where ${writeName(label)} = ${writeLiteral(level)}`,
        sample: subsample(widest.sample, rows),
      })),
    ),
  ];
}

function levelRowsOf({ sample }: ArmCohort): LevelRows | undefined {
  const category = sample.system ? undefined : (sparseCategoryOf(sample) ?? largeCategoryOf(sample.covariates));
  return category && { ...sample, category, exposure: sample.treated, include: fittedRowsOf(sample) };
}

function positivityOf({ question, source, memo, key }: CheckSetting, cohort: ArmCohort): Finding[] {
  const assessment = memo.get(['positivity', key], () => assessPositivity(cohort));
  const groups = assessment.separation ? [] : memo.get(['groups', key], () => groupsWithoutOverlap(question, cohort));
  return [
    ...populationShouldBeWhole(question, cohort),
    ...positivityFindings(source.model.text, question, assessment),
    ...groupsShouldOverlap(question, groups),
  ];
}
