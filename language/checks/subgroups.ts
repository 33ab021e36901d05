import { Dag } from '../../src/graph/dag.js';
import { directedPath, writePath } from '../../src/graph/paths.js';
import { findingAt, type Finding } from '../../src/model/finding.js';
import { valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';

/** A subgroup that the treatment can move a row into has no effect of its own. */
export function subgroupsMustComeFirst({ by, treatments, outcome }: Estimate, model: Model): Finding[] {
  const causes = valuesOf(treatments);
  if (!by || !causes.every((name) => model.variables.has(name))) return [];
  const dag = Dag.ofModel(model);
  return by.value.flatMap((mention, position) => {
    const name = writeName(mention.value);
    if (!model.variables.has(mention.value)) return [];
    if (by.value.slice(0, position).some(({ value }) => value === mention.value))
      return [findingAt('duplicate-name', `${name} is listed twice.`, mention)];
    const path = directedPath(dag, dag.nodes(causes), dag.node(mention.value));
    const problem = causes.includes(mention.value)
      ? 'is the treatment'
      : mention.value === outcome.value
        ? 'is the outcome'
        : path && `is an effect of the treatment (${writePath(dag, path)})`;
    return problem
      ? [
          findingAt(
            'bad-control',
            `${name} ${problem}, so the arms within its groups are not alike. Group by what comes before the treatment.`,
            mention,
          ),
        ]
      : [];
  });
}
