type Uniform = () => number;

export interface Draw {
  signature: string;
  arity: [number, number];
  /** What its inputs must satisfy, in words and as a test. */
  needs: string;
  accepts(inputs: number[]): boolean;
  sample(inputs: number[], uniform: Uniform): number;
}

function normal(uniform: Uniform): number {
  return Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** The log of a gamma draw (Marsaglia and Tsang, 2000), which does not underflow for a small shape. */
function logOfGamma(shape: number, uniform: Uniform): number {
  if (shape < 1) return Math.log(uniform()) / shape + logOfGamma(shape + 1, uniform);
  const base = shape - 1 / 3;
  for (;;) {
    const x = normal(uniform);
    const cube = (1 + x / Math.sqrt(9 * base)) ** 3;
    if (cube > 0 && Math.log(uniform()) < (x * x) / 2 + base * (1 - cube + Math.log(cube)))
      return Math.log(base * cube);
  }
}

function beta(a: number, b: number, uniform: Uniform): number {
  return 1 / (1 + Math.exp(-logOfGamma(a, uniform) + logOfGamma(b, uniform)));
}

function binomial(trials: number, probability: number, uniform: Uniform): number {
  if (trials < 16) return Array.from({ length: trials }, uniform).filter((value) => value < probability).length;
  const rank = Math.ceil(trials / 2);
  const middle = beta(rank, trials + 1 - rank, uniform);
  return middle < probability
    ? rank + binomial(trials - rank, (probability - middle) / (1 - middle), uniform)
    : binomial(rank - 1, probability / middle, uniform);
}

/** By inversion. A large mean is first brought down by skipping to a later arrival of the process. */
function poisson(mean: number, uniform: Uniform): number {
  if (mean > 200) {
    const arrivals = Math.floor(0.875 * mean);
    const time = Math.exp(logOfGamma(arrivals, uniform));
    return time < mean ? arrivals + poisson(mean - time, uniform) : binomial(arrivals - 1, mean / time, uniform);
  }
  let [count, mass, left] = [0, Math.exp(-mean), uniform()];
  while ((left -= mass) > 0) mass *= mean / ++count;
  return count;
}

/** A standard normal between two bounds, by rejection from a uniform or an exponential (Robert, 1995). */
function boundedNormal(low: number, high: number, uniform: Uniform): number {
  if (high <= 0 && low < 0) return -boundedNormal(-high, -low, uniform);
  const nearest = Math.max(low, 0);
  const rate = (nearest + Math.hypot(nearest, 2)) / 2;
  for (;;) {
    if ((high - low) * rate < 2) {
      const value = low + (high - low) * uniform();
      if (2 * Math.log(uniform()) <= (nearest - value) * (nearest + value)) return value;
    } else {
      const value = low < 0 ? normal(uniform) : low - Math.log(uniform()) / rate;
      if (value >= low && value <= high && (low < 0 || 2 * Math.log(uniform()) <= -((value - rate) ** 2))) return value;
    }
  }
}

function categorical(weights: number[], uniform: Uniform): number {
  let left = uniform() * weights.reduce((a, b) => a + b);
  return weights.findIndex((weight) => (left -= weight) < 0);
}

function draw(signature: string, needs: string, accepts: Draw['accepts'], sample: Draw['sample']): [string, Draw] {
  const count = signature.split(',').length;
  return [
    signature.split('(')[0],
    { signature, arity: signature.includes('…') ? [2, Infinity] : [count, count], needs, accepts, sample },
  ];
}

const arePositive = (inputs: number[]): boolean => inputs.every((input) => input > 0);
const hasSpread = ([, sd]: number[]): boolean => sd >= 0;

export const draws: ReadonlyMap<string, Draw> = new Map([
  draw('normal(mean, sd)', 'an sd of 0 or more', hasSpread, ([mean, sd], uniform) => mean + sd * normal(uniform)),
  draw(
    'truncnormal(mean, sd, low, high)',
    'an sd above 0, and low below high and within a million sd of the mean',
    ([mean, sd, low, high]) => sd > 0 && low < high && Math.max(low - mean, mean - high) < 1e6 * sd,
    ([mean, sd, low, high], uniform) => mean + sd * boundedNormal((low - mean) / sd, (high - mean) / sd, uniform),
  ),
  draw(
    'uniform(low, high)',
    'low to be at most high',
    ([low, high]) => low <= high,
    ([low, high], uniform) => low + (high - low) * uniform(),
  ),
  draw(
    'bernoulli(p)',
    'a p from 0 to 1',
    ([p]) => p >= 0 && p <= 1,
    ([p], uniform) => Number(uniform() < p),
  ),
  draw(
    'categorical(p0, p1, …)',
    'weights of 0 or more, not all 0',
    (weights) => Math.min(...weights) >= 0 && Math.max(...weights) > 0,
    categorical,
  ),
  draw('beta(a, b)', 'a and b above 0', arePositive, ([a, b], uniform) => beta(a, b, uniform)),
  draw(
    'gamma(shape, scale)',
    'a shape and a scale above 0',
    arePositive,
    ([shape, scale], uniform) => scale * Math.exp(logOfGamma(shape, uniform)),
  ),
  draw(
    'poisson(mean)',
    'a mean from 0 to 1e12',
    ([mean]) => mean >= 0 && mean <= 1e12,
    ([mean], uniform) => poisson(mean, uniform),
  ),
  draw('lognormal(mean, sd)', 'an sd of 0 or more', hasSpread, ([mean, sd], uniform) =>
    Math.exp(mean + sd * normal(uniform)),
  ),
]);
