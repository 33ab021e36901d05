// Random studies of the kinds that people run, each with its true effects.
import Papa from 'papaparse';
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { mean, sum } from '../src/stats/vector.js';

/** Each study has one value of each feature. A value that is listed twice is twice as likely. */
export const features = {
  treatment: ['two arms', 'two arms', 'two arms', 'dose'],
  rows: [60, 60, 150, 150, 500, 500, 2000],
  outcome: ['normal', 'skewed', 'count', 'binary', 'rare event'],
  clusters: ['none', 'none', 'none', 'treated by row', 'treated whole', 'few treated whole', 'adjusted for'],
  missing: ['none', 'none', 'none', 'covariate', 'outcome', 'both'],
  category: ['none', 'none', '4 levels', 'many levels'],
  subgroups: ['no', 'no', 'no', 'yes'],
  overlap: ['good', 'good', 'poor'],
  trimming: ['no', 'no', 'no', 'yes'],
  estimand: ['ate', 'ate', 'att', 'ato'],
};

/** Those on which nothing should be warned of. */
export const cleanFeatures = {
  ...features,
  outcome: ['normal', 'normal', 'binary'],
  clusters: ['none'],
  missing: ['none'],
  category: ['none'],
  subgroups: ['no'],
  overlap: ['good'],
  trimming: ['no'],
};

/** Two arms as a paper reports them. These also run the estimators that take the treatment's products, or make pairs. */
export const reportedFeatures = {
  ...features,
  treatment: ['two arms'],
  estimand: ['ate', 'ate', 'att', 'att', 'ato', 'policy'],
  scale: ['difference', 'ratio', 'odds'],
  survey: ['none', 'weights', 'weights and strata'],
};

const trim = 0.1;
const truthRows = 50_000;

export function designOf(seed, choices = features) {
  const random = new Random(seed, 'design');
  const design = Object.fromEntries(
    Object.entries(choices).map(([name, all]) => [name, all[random.integer(all.length)]]),
  );
  if (design.treatment === 'dose') Object.assign(design, { subgroups: 'no', trimming: 'no', estimand: 'ate' });
  if (design.clusters === 'adjusted for' || design.clusters.endsWith('whole'))
    design.category = design.category.replace('many', '4');
  if (design.category === 'many levels') design.trimming = 'no';
  if (design.estimand === 'policy')
    Object.assign(design, {
      scale: 'difference',
      subgroups: 'no',
      trimming: 'no',
      missing: design.missing.replace(/covariate|both/, 'outcome'),
    });
  if (design.scale && ['normal', 'skewed'].includes(design.outcome)) design.scale = 'difference';
  if (design.scale === 'odds' && design.outcome === 'count') design.scale = 'ratio';
  // Some events are needed for there to be a study at all.
  if (design.outcome === 'rare event') design.rows = Math.max(design.rows, 150);
  return { ...design, seed };
}

const isSurvey = ({ survey = 'none' }) => survey !== 'none';
/** About the median effect. */
const costOf = ({ outcome }) => ({ count: 0.3, binary: 0.08, 'rare event': 0.01 })[outcome] ?? 0.5;

function clusterCountOf({ clusters, rows }) {
  return Math.min(
    { 'treated by row': 25, 'treated whole': 40, 'few treated whole': 20, 'adjusted for': 12 }[clusters] ?? 1,
    rows / 5,
  );
}

/** The expected outcome, from an index that is linear in the covariates for each arm. */
const links = {
  normal: (index) => index,
  skewed: (index) => index,
  count: (index) => Math.exp(0.5 + 0.35 * index),
  binary: (index) => sigmoid(0.8 * index - 0.4),
  'rare event': (index) => sigmoid(0.6 * index - 3.4),
};

function drawOutcome(outcome, mean, random) {
  if (outcome === 'normal') return mean + random.normal();
  if (outcome === 'skewed') return mean + Math.exp(random.normal()) / 2 - Math.exp(0.5) / 2;
  if (outcome !== 'count') return random.bernoulli(mean);
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; count++) time -= Math.log(random.uniform());
  return count;
}

/** A survey takes every row with a high x, and every treated one with an outcome above 0; and a third of the others. */
function drawRows(design, random) {
  const { rows, treatment, outcome, clusters, category, overlap, subgroups } = design;
  const pull = overlap === 'good' ? 0.4 : 1.2;
  const isWhole = clusters.endsWith('whole');
  const spread = clusters === 'none' ? 0 : 0.5;
  const sites = Array.from({ length: clusterCountOf(design) }, () => ({
    w: random.normal(),
    shock: spread * random.normal(),
    lot: random.uniform(),
    noise: random.normal(),
  }));
  const levels =
    { none: [0], '4 levels': [-0.6, -0.2, 0.2, 0.6] }[category] ??
    Array.from({ length: Math.min(rows / 5, 120) }, () => 0.6 * random.normal());
  const shift = clusters === 'few treated whole' ? -1.3 : -0.3;
  const drawRow = () => {
    // The first sites are the largest.
    const [centre, level] = [Math.floor(sites.length * random.uniform() ** 1.3), random.integer(levels.length)];
    const [site, x, z, sex] = [sites[centre], random.normal(), random.normal(), random.bernoulli(0.5)];
    const w = isWhole ? site.w : 0;
    const push = isWhole
      ? pull * w
      : pull * (x - 0.5 * z) + levels[level] + (clusters === 'adjusted for' ? site.shock : 0);
    const e = sigmoid(shift + push);
    const t =
      treatment === 'dose'
        ? 0.6 * push + (isWhole ? site.noise : random.normal())
        : Number((isWhole ? site.lot : random.uniform()) < e);
    const base =
      0.7 * x + 0.4 * z + 0.5 * w + levels[level] + site.shock + (subgroups === 'yes' ? sex * (0.3 + 0.5 * x) : 0);
    const effect = 0.5 + (treatment === 'dose' ? 0 : 0.3 * x) + (subgroups === 'yes' ? 0.4 * sex : 0);
    const meanAt = (given) => links[outcome](base + effect * given);
    const contrast = treatment === 'dose' ? meanAt(0.5) - meanAt(-0.5) : meanAt(1) - meanAt(0);
    return {
      centre,
      level,
      x,
      z,
      w,
      sex,
      t,
      e,
      contrast,
      control: meanAt(0),
      y: drawOutcome(outcome, meanAt(t), random),
    };
  };
  return Array.from({ length: rows }, (_, place) => {
    if (!isSurvey(design)) return drawRow();
    for (;;) {
      const row = drawRow();
      const weight = row.x > 0.5 || (row.t && row.y > 0) ? 1 : 3;
      if (random.bernoulli(1 / weight))
        return { ...row, weight, stratum: (clusters === 'none' ? place : row.centre) % 3 };
    }
  });
}

/** Values go missing at random: the covariate by the outcome, or else by what is always recorded, and the outcome by the latter. */
function withGaps(rows, { missing }, random) {
  const usual = mean(rows.map(({ y }) => y));
  return rows.map((row) => ({
    ...row,
    ...(['covariate', 'both'].includes(missing) &&
      random.bernoulli(missing === 'both' ? sigmoid(0.6 * row.z - 1.6) : row.y > usual ? 0.35 : 0.1) && { x: '' }),
    ...(['outcome', 'both'].includes(missing) &&
      random.bernoulli(sigmoid(0.7 * (missing === 'both' ? row.z : row.x) + 0.4 * row.t - 1.6)) && { y: '' }),
  }));
}

/** Those whose assumptions hold. The mean of a count is not linear, and only some can adjust for many small levels. */
function estimatorsFor(design, withAuto) {
  const { treatment, outcome, category, trimming, estimand, scale } = design;
  if (estimand === 'policy') return ['aipw', ...(withAuto ? ['auto'] : [])];
  const [isLinear, isSmall, isAto] = [outcome !== 'count', category !== 'many levels', estimand === 'ato'];
  const serving =
    treatment === 'dose'
      ? { gps_weighted: isLinear && isSmall, gps_stratified: isLinear && isSmall, auto: withAuto }
      : { regression: isLinear, ipw: isSmall, aipw: true, tmle: !isAto, matching: isSmall && !isAto, auto: withAuto };
  const isMatched = isSmall && !isAto && !isSurvey(design);
  if (scale)
    Object.assign(serving, {
      tmle: false,
      matching: false,
      entropy: isSmall && !isAto && isLinear,
      g_estimation: isSmall && ['normal', 'skewed'].includes(outcome),
      'regression(arms: pooled)': isLinear,
      'matching(bias_correction: true)': isMatched,
      'matching(replace: false)': isMatched && estimand === 'att',
    });
  const names = Object.keys(serving).filter((name) => serving[name]);
  return trimming === 'yes'
    ? names.filter((name) => /ipw|tmle/.test(name)).map((name) => `${name}(trim: ${trim})`)
    : names;
}

/** The table, and the model of it. */
export function studyOf(design, withAuto) {
  const { treatment, clusters, category, subgroups, missing, estimand, seed } = design;
  const random = new Random(seed, 'study');
  const rows = withGaps(drawRows(design, random), design, random);
  const categories = [...(category === 'none' ? [] : ['level']), ...(clusters === 'adjusted for' ? ['centre'] : [])];
  const covariates = [
    'x',
    'z',
    ...(clusters.endsWith('whole') ? ['w'] : []),
    ...(subgroups === 'yes' ? ['sex'] : []),
    ...categories,
  ];
  const options = [
    ...(missing === 'none' ? [] : ['missing: impute']),
    ...(clusters === 'none' ? [] : ['cluster: centre']),
    ...(isSurvey(design) ? ['weights: weight'] : []),
    ...(design.survey?.endsWith('strata') ? ['strata: stratum'] : []),
  ];
  const using = estimatorsFor(design, withAuto);
  const text = `data "data.csv" ${options.length > 0 ? `(${options})` : ''}
    ${covariates.map((name) => `variable ${name}${categories.includes(name) ? ': category' : ''}`).join('\n')}
    ${treatment === 'dose' ? 'dose' : 'treatment'} t
    outcome y
    ${covariates} -> t, y
    t -> y
    estimate e: ${estimand} of t on y {
      ${treatment === 'dose' ? 'compare 0.5 vs -0.5' : ''} ${subgroups === 'yes' ? 'by sex' : ''}
      ${design.scale ? `adjust ${covariates}, t * x${subgroups === 'yes' ? ', t * sex, sex * x' : ''} scale ${design.scale}` : ''}
      ${estimand === 'policy' ? `by x, z cost ${costOf(design)}` : ''}
      using ${using.join(', ')}
    }`;
  return {
    using,
    text,
    csv: Papa.unparse(rows, { columns: [...new Set([...covariates, 'centre', 't', 'y', 'weight', 'stratum'])] }),
  };
}

/** Gives the true effect in the population that a result names, or in one sex of it, from many more studies of the design. */
export function truthsOf(sampled) {
  const design = { ...sampled, survey: 'none' };
  const known = new Map();
  return ({ population, policy, value, options: { trim: least = 0 } }, sex) => {
    if (policy) return gainOf(design, policy, value);
    const within = /levels of (\w+) that have both arms/.exec(population)?.[1];
    if (!known.has(within)) known.set(within, totalsOf(design, within, least));
    const totals = known.get(within).filter((_, own) => own === (sex ?? own));
    const [effect, control] = ['effect', 'control'].map(
      (field) => sum(totals.map((own) => own[field])) / sum(totals.map(({ size }) => size)),
    );
    const ratio = (control + effect) / control;
    return { ratio, odds: (ratio * (1 - control)) / (1 - control - effect) }[design.scale] ?? effect;
  };
}

/** Of the rule whose gain was given, over the single treatment that it was set against. */
function gainOf(design, { candidates, single }, value) {
  const { rule } = candidates.find(({ gain }) => gain.value === value);
  const treats = (own, row) => own.treat ?? treats(row[own.variable] <= own.cut ? own.yes : own.no, row);
  const random = new Random(design.seed, 'truth');
  const rows = Array.from({ length: Math.ceil(truthRows / design.rows) }, () => drawRows(design, random)).flat();
  return mean(rows.map((row) => (treats(rule, row) - (single === 'treated')) * (row.contrast - costOf(design))));
}

/** For each sex, over the rows whose true propensity is not trimmed, and whose level of `within` has both arms. */
function totalsOf(design, within, least) {
  const { estimand, clusters, seed } = design;
  const random = new Random(seed, 'truth');
  const totals = [0, 1].map(() => ({ effect: 0, control: 0, size: 0 }));
  for (let drawn = 0; drawn < truthRows * (clusters === 'none' ? 1 : 2); drawn += design.rows) {
    const rows = drawRows(design, random);
    const cells = new Set(within && rows.map((row) => 2 * row[within] + row.t));
    for (const row of rows) {
      const { e, t, sex, contrast } = row;
      if (e > 1 - least || (e < least && estimand !== 'att') || (within && !cells.has(2 * row[within] + 1 - t)))
        continue;
      const weight = estimand === 'att' ? t : estimand === 'ato' ? e * (1 - e) : 1;
      totals[sex].effect += weight * contrast;
      totals[sex].control += weight * row.control;
      totals[sex].size += weight;
    }
  }
  return totals;
}
