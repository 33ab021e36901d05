// Runs ordinary studies as a user would, and scores each interval.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../src/index.js';
import { studyOf, truthsOf } from './ordinary-studies.js';

/** The warnings on a question that name a cause of a wrong interval. */
const causes = /^positivity-/;

/** An entry for each estimator's interval, and for that of each of its subgroups. `folder` takes the table. */
export async function scoreStudy(design, withAuto, folder) {
  const { using, text, csv } = studyOf(design, withAuto);
  if (using.length === 0) return [];
  writeFileSync(join(folder, 'data.csv'), csv);
  const { results, diagnostics } = await run(join(folder, 'model.scm'), {
    text,
    out: false,
    seed: design.seed,
    jobs: 1,
  });
  const truthOf = truthsOf(design);
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
  return using.flatMap((label) => {
    const result = results.find((own) => own.label === label);
    const entry = { design, estimator: label.replace(/\(trim.*/, '') };
    if (!result)
      return {
        ...entry,
        isRefused: true,
        reason: diagnostics.findLast(({ severity }) => severity === 'error')?.message,
      };
    const concerns = warnings.filter(({ message }) =>
      using.every((other) => other === label || !message.startsWith(`${other}: `)),
    );
    const ofQuestion = concerns.some(
      ({ code, message }) => causes.test(code) || (code === 'model-assumption' && message.startsWith(label)),
    );
    return [result, ...(result.subgroups ?? [])].map(({ interval, level, value, se, unreliable }) => {
      const truth = truthOf(result, level);
      return {
        ...entry,
        level,
        error:
          (result.scale === undefined || result.scale === 'difference' ? value - truth : Math.log(value / truth)) / se,
        covers: interval !== null && interval[0] <= truth && truth <= interval[1],
        isWarned: ofQuestion || unreliable !== undefined,
        warnings: concerns.map(({ code, message }) => `${code} ${message}`),
      };
    });
  });
}

const percent = (entries, passes) => (100 * entries.filter(passes).length) / entries.length;

/** In percent. A refusal has no interval, and is counted apart. */
export function scoresOf(all) {
  const entries = all.filter(({ isRefused }) => !isRefused);
  return {
    intervals: entries.length,
    cover: percent(entries, ({ covers }) => covers),
    coverOrWarned: percent(entries, ({ covers, isWarned }) => covers || isWarned),
    coverIfNotWarned: percent(
      entries.filter(({ isWarned }) => !isWarned),
      ({ covers }) => covers,
    ),
    warned: percent(entries, ({ isWarned }) => isWarned),
    anyWarning: percent(entries, ({ warnings }) => warnings.length > 0),
    refused: percent(all, ({ isRefused }) => isRefused),
  };
}
