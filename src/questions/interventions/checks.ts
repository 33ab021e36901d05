import type { Finding } from '../../model/finding.js';
import { outcomeShouldNotBeCensored } from '../common/censoring.js';
import { outcomesShouldBeRecorded } from '../common/recording.js';
import { strategyShouldHold, unlessInstrumented } from '../common/strategy-checks.js';
import { columnsShouldBeUseful } from '../common/suspect-columns.js';
import type { CheckSetting } from '../kind-contract.js';
import type { SystemRows } from './cohort.js';
import { interventionsShouldOverlap } from './positivity.js';

export function check(setting: CheckSetting, cohort: SystemRows): Finding[] {
  const { question } = setting;
  const { sample } = cohort;
  return [
    ...outcomeShouldNotBeCensored(setting, cohort.rows),
    ...outcomesShouldBeRecorded(setting, sample, () => ({ ...sample, treated: new Float64Array(sample.rows) })),
    ...columnsShouldBeUseful(setting, cohort),
    ...unlessInstrumented(question, interventionsShouldOverlap(question, cohort)),
    ...strategyShouldHold(setting, sample),
  ];
}
