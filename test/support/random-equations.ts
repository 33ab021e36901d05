/** A model of four to eight variables, some binary, counted or hidden, with all manner of nonlinear equations. */
export function randomEquations(random) {
  const choose = (items) => items[random.integer(items.length)];
  const names = Array.from({ length: 4 + random.integer(5) }, (_, i) => `v${i}`);
  const lines = names.flatMap((name, i) => {
    const parents = names
      .slice(0, i)
      .filter(() => random.uniform() < 0.4)
      .slice(-3);
    const terms = parents.map(
      (x) =>
        `${choose([-1, -0.5, 0.5, 1, 1.5])} * ${choose([x, x, x, `min(${x}^2, 9)`, `sin(2 * ${x})`, `(${x} > 0.3)`, `tanh(${x})`, `abs(${x})`])}`,
    );
    if (parents.length > 1 && random.uniform() < 0.3) terms.push(`0.5 * ${parents[0]} * ${parents[1]}`);
    const signal = terms.join(' + ') || '0';
    const noisy = [
      `${signal} + normal(0, 1)`,
      `${signal} + normal(0, 1)`,
      `${signal} + uniform(-1, 1)`,
      `${signal} + lognormal(0, 0.7)`,
    ];
    const discrete = [
      `bernoulli(sigmoid(${signal}))`,
      `bernoulli(sigmoid(${signal} - 3))`,
      `poisson(3 * sigmoid(${signal}))`,
    ];
    return [
      `${i === 1 && random.uniform() < 0.2 ? 'latent' : 'variable'} ${name}`,
      `${name} := ${choose([...noisy, ...discrete])}`,
    ];
  });
  return lines.join('\n');
}
