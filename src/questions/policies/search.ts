// The rule of one or two splits whose treated rows have the greatest total reward, by exhaustive search (Athey and Wager, 2021).
import type { Series } from '../../data/series.js';
import { countBelow, quantileOf } from '../../stats/quantiles.js';
import type { Rule } from './result.js';

const mostCuts = 64;
/** A leaf has this many rows, and this share of them. */
export const leastLeaf = { rows: 10, share: 0.025 };

/** A variable as ordered bins, and the split after each of them. */
interface Axis {
  binOf: Int32Array;
  bins: number;
  split: (last: number, yes: Rule, no: Rule) => Rule;
}

/** A category's levels are ordered by their mean reward, among which order the best single split lies (Breiman et al., 1984). */
function axisOf({ label: variable, values, levels, isDate }: Series, rewards: Float64Array, rows: Int32Array): Axis {
  if (!levels) {
    const sorted = Float64Array.from(rows, (row) => values[row]).sort();
    const distinct = [...new Set(sorted)];
    const cuts =
      distinct.length <= mostCuts
        ? distinct
        : [...new Set(Array.from({ length: mostCuts }, (_, i) => quantileOf(sorted, (i + 1) / mostCuts)))].map((cut) =>
            tidied(cut, sorted),
          );
    return {
      binOf: Int32Array.from(values, (value) => countBelow(cuts, value)),
      bins: cuts.length + 1,
      split: (last, yes, no) => ({ variable, cut: cuts[last], ...(isDate && { isDate }), yes, no }),
    };
  }
  const [totals, counts] = [levels.map(() => 0), levels.map(() => 0)];
  for (const row of rows) {
    totals[values[row]] += rewards[row];
    counts[values[row]]++;
  }
  const order = [...levels.keys()].sort((a, b) => totals[a] / (counts[a] || 1) - totals[b] / (counts[b] || 1));
  const places = levels.map((_, code) => order.indexOf(code));
  return {
    binOf: Int32Array.from(values, (code) => places[code]),
    bins: levels.length,
    split: (last, yes, no) => ({
      variable,
      levels: levels.filter((_, code) => places[code] <= last),
      others: levels.filter((_, code) => places[code] > last),
      yes,
      no,
    }),
  };
}

/** To a thousandth or so of the middle half of the values, so that a rule can be read and followed. */
function tidied(cut: number, sorted: Float64Array): number {
  const spread = quantileOf(sorted, 0.75) - quantileOf(sorted, 0.25) || sorted[sorted.length - 1] - sorted[0];
  const step = 10 ** Math.floor(Math.log10(spread / 50));
  return Number((Math.round(cut / step) * step).toPrecision(12));
}

interface Best {
  reward: number;
  rule: Rule;
}

/** Of the splits of some rows along one axis, from their rewards and counts in its bins. It treats one side. */
function bestSplit(axis: Axis, rewards: Float64Array, counts: Float64Array, least: number): Best | undefined {
  const [reward, count] = [rewards, counts].map((own) => own.reduce((a, b) => a + b));
  let [below, rows, most, place, treatsBelow] = [0, 0, -Infinity, -1, false];
  for (let bin = 0; bin < axis.bins - 1; bin++) {
    below += rewards[bin];
    rows += counts[bin];
    const better = Math.max(below, reward - below);
    if (rows >= least && count - rows >= least && better > most)
      [most, place, treatsBelow] = [better, bin, below === better];
  }
  return place < 0
    ? undefined
    : { reward: most, rule: axis.split(place, { treat: treatsBelow }, { treat: !treatsBelow }) };
}

/** With one split, and with two; undefined where no variable can be split so. Only `rows` are looked at. */
export function bestRules(variables: Series[], rewards: Float64Array, rows: Int32Array): (Rule | undefined)[] {
  const axes = variables.map((series) => axisOf(series, rewards, rows));
  const least = Math.max(leastLeaf.rows, leastLeaf.share * rows.length);
  const best: (Best | undefined)[] = [undefined, undefined];
  const offer = (splits: number, own: Best | undefined): void => {
    if (own && own.reward > (best[splits - 1]?.reward ?? -Infinity)) best[splits - 1] = own;
  };
  for (const first of axes) {
    for (const second of axes) {
      // For each bin of the first axis: the rewards and counts of it and those before it, by bin of the second.
      const [sums, counts] = [0, 1].map(() => Array.from({ length: first.bins }, () => new Float64Array(second.bins)));
      for (const row of rows) {
        sums[first.binOf[row]][second.binOf[row]] += rewards[row];
        counts[first.binOf[row]][second.binOf[row]]++;
      }
      for (const table of [sums, counts])
        for (let bin = 1; bin < first.bins; bin++) table[bin] = table[bin].map((own, k) => own + table[bin - 1][k]);
      const whole = [sums, counts].map((table) => table[first.bins - 1]);
      if (first === second) offer(1, bestSplit(first, whole[0], whole[1], least));
      for (let last = 0; last < first.bins - 1; last++) {
        const below = [sums[last], counts[last]];
        const sides = [below, whole.map((own, k) => own.map((total, bin) => total - below[k][bin]))];
        sides.forEach(([ownRewards, ownCounts], side) => {
          const [reward, count] = sides[1 - side].map((own) => own.reduce((a, b) => a + b));
          const inner = count >= least ? bestSplit(second, ownRewards, ownCounts, least) : undefined;
          if (!inner || 'treat' in inner.rule) return;
          // Two cuts of one variable, with one choice on both sides of the first, are a single cut.
          const beside = side === 0 ? inner.rule.no : inner.rule.yes;
          if (first === second && 'treat' in beside && beside.treat === reward > 0) return;
          const branches = [inner.rule, { treat: reward > 0 }];
          offer(2, {
            reward: inner.reward + Math.max(reward, 0),
            rule: first.split(last, branches[side], branches[1 - side]),
          });
        });
      }
    }
  }
  return best.map((own) => own?.rule);
}
