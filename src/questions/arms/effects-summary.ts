import { groupsOf } from '../../cohort/groups.js';
import type { Series } from '../../data/series.js';
import type { Literal } from '../../model/model.js';
import { quantileOf } from '../../stats/quantiles.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, pick, sumOver, variance } from '../../stats/vector.js';
import type { EffectsSummary } from './result.js';

const most = { bins: 30, points: 400, levels: 12, rowsToRank: 5000 };

/** Of `covariates`, the one whose groups differ most in their mean effect is kept for the plot. */
export function summariseEffects(effects: Float64Array, covariates: Series[]): EffectsSummary {
  const sorted = effects.toSorted();
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const varies = high - low > 1e-9 * Math.max(Math.abs(low), Math.abs(high));
  const bins = varies ? most.bins : 1;
  const histogram = Array.from({ length: bins }, (_, bin) => ({
    from: low + ((high - low) * bin) / bins,
    to: low + ((high - low) * (bin + 1)) / bins,
    rows: 0,
  }));
  for (const effect of effects)
    histogram[varies ? Math.min(Math.floor((bins * (effect - low)) / (high - low)), bins - 1) : 0].rows++;
  return {
    sd: varies ? Math.sqrt(variance(effects)) : 0,
    quantiles: [0.05, 0.25, 0.5, 0.75, 0.95].map((probability) => quantileOf(sorted, probability)),
    histogram,
    against: varies ? against(effects, covariates) : undefined,
  };
}

function against(all: Float64Array, covariates: Series[]): EffectsSummary['against'] {
  const rows = new Random(1, 'plot').shuffle(indicesWhere(all.length)).subarray(0, most.rowsToRank);
  const effects = pick(all, rows);
  const overall = mean(effects);
  const best = covariates
    .filter(({ levels = [] }) => levels.length <= most.levels)
    .map((whole) => {
      const series = { ...whole, values: pick(whole.values, rows) };
      const groups = groupsOf(series, 10).map((group) => ({ ...group, effect: mean(pick(effects, group.rows)) }));
      return {
        series,
        groups,
        between: sumOver(groups.length, (i) => groups[i].rows.length * (groups[i].effect - overall) ** 2),
      };
    })
    .sort((a, b) => b.between - a.between)
    .at(0);
  if (!best) return undefined;
  const { label, levels, values } = best.series;
  return {
    name: label,
    hasLevels: levels !== undefined,
    points: Array.from(effects.subarray(0, most.points), (effect, row): [Literal, number] => [
      levels?.[values[row]] ?? values[row],
      effect,
    ]),
    means: best.groups.map((group): [Literal, number] => [
      levels ? group.level : mean(pick(values, group.rows)),
      group.effect,
    ]),
  };
}
