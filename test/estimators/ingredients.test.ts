// For each paper's own ingredient, a design on which it does what the paper says. Without it, the test fails.
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { generateCounterfactuals } from '../../src/estimators/arms/drvidal/counterfactuals.js';
import { method as drvidal } from '../../src/estimators/arms/drvidal/fit.js';
import { method as vaeci } from '../../src/estimators/arms/vaeci/fit.js';
import { beliefNet } from '../../src/estimators/arms/vaeci/latents.js';
import { vaeciOptions } from '../../src/estimators/arms/vaeci/options.js';
import { method as giks } from '../../src/estimators/doses/networks/giks/fit.js';
import { responseNetwork } from '../../src/estimators/doses/networks/response.js';
import { objectiveFor } from '../../src/estimators/networks/outcomes.js';
import { publishedRecipe } from '../../src/estimators/networks/recipe.js';
import { run } from '../../src/index.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { indicesWhere, mean, standardScores, tabulate } from '../../src/stats/vector.js';
import { hostColumns } from '../../src/tensor/host-array.js';
import { discrepancy } from '../../src/tensor/layers/distances.js';
import { mapValues } from '../../src/tensor/map-values.js';
import { withSession } from '../../src/tensor/session.js';
import { doseModel } from '../support/doses.js';
import { fitWith, sampleOf } from '../support/studies.js';
import { csvOf, runOn } from '../support/tables.js';
import { quietContext } from '../support/tensors.js';

const long = { tags: 'long' };

/** Training without early stopping, which would undo whatever does not lower the held-out error. */
function unstopped(session, paper, columns, { epochs, batch, rate }) {
  const recipe = publishedRecipe(paper);
  const plan = { epochs, batch, schedules: { rate: () => rate, penalty: () => 0 } };
  const data = mapValues(columns, (own) => hostColumns(own, own[0].length));
  return { session, recipe, data, plan, planFor: () => plan, ...objectiveFor({ isBinary: false, scale: 1 }, recipe) };
}

const stream = new Random(1, 'ingredients');
const normals = () => tabulate(600, () => stream.normal());
const [zeros, ones] = [0, 1].map((value) => new Float64Array(600).fill(value));
const inSession = async (body) =>
  (await withSession(quietContext(), async (session) => ({ own: await body(session) }))).own;

describe('vaeci', () => {
  // An instrument, a confounder, a risk factor and an idle covariate.
  const x = [0, 1, 2, 3].map(normals);
  const treated = x[0].map((instrument, row) => stream.bernoulli(sigmoid(1.5 * instrument + 1.5 * x[1][row])));
  const outcome = normals().map((noise, row) => 0.7 * x[1][row] + 0.7 * x[2][row] + 0.1 * noise);
  const columns = {
    covariates: [ones, ...x],
    start: [zeros, zeros],
    treated: [treated],
    outcome: [outcome],
    weight: [ones],
  };
  /** What the trained latents make of the rows. */
  const measured = (options, paper = vaeci.paper) =>
    inSession(async (session) => {
      const setup = unstopped(session, paper, columns, { epochs: 100, batch: 200, rate: 0.005 });
      const settings = {
        architecture: 'hybrid',
        weights: 'context',
        layers: 1,
        units: 16,
        latents: 4,
        alpha: 0,
        beta: 0,
        gamma: 0,
        ...options,
      };
      const [trained, copy] = [session.parameters(), session.parameters()];
      await vaeci.build(trained, 5, settings, setup.recipe).learn(setup);
      const net = beliefNet(copy, 5, settings, setup.recipe);
      copy.restore(trained.snapshot());
      const step = session.step((batch, noise) => {
        const branch = net.outcomeBranch(batch.covariates, batch.treated, noise);
        const { reconstruction, divergence } = net.explain(
          branch,
          batch.covariates,
          batch.treated,
          batch.outcome,
          noise,
        );
        return { reconstruction, divergence, ...mapValues(branch, ({ value }) => discrepancy(value, batch.treated)) };
      });
      return mapValues(step.run(setup.data, stream), ({ values }) => values[0]);
    });

  test('the discrepancy balances z1 at the weight that ships', async () => {
    expect((await measured({ alpha: vaeciOptions.alpha.default })).z1).toBeLessThan((await measured({})).z1 / 5);
  });

  test('where the representation has any length, as in the default recipe, z5 keeps the confounder', async () => {
    const free = { ...vaeci.paper, normalise: (represented) => represented, gain: 1 };
    const [plain, balanced] = [await measured({}, free), await measured({ alpha: 10 }, free)];
    expect(balanced.z1).toBeLessThan(Math.min(plain.z1, balanced.z5) / 5);
  });

  test('the generative loss makes the latents hold the covariates, and β draws them to their priors', async () => {
    const [plain, free, drawn] = [
      await measured({}),
      await measured({ gamma: 1 }),
      await measured({ gamma: 1, beta: 1 }),
    ];
    expect(free.reconstruction).toBeLessThan(plain.reconstruction / 5);
    expect(drawn.divergence).toBeLessThan(free.divergence / 5);
  });
});

describe('drvidal', () => {
  const factor = normals();
  const treated = factor.map(() => stream.bernoulli(0.5));
  const outcome = normals().map((noise, row) => 1.2 * treated[row] - 0.6 + 0.8 * noise);
  const covariates = [ones, ...[0, 1, 2, 3].map(() => normals().map((noise, row) => 2 * factor[row] + 0.3 * noise))];
  const columns = { covariates, start: [zeros, zeros], treated: [treated], outcome: [outcome], weight: [ones] };
  /** The outcomes that are made for the rows of each arm. */
  const generated = (options) =>
    inSession(async (session) => {
      const setup = unstopped(session, drvidal.paper, columns, { epochs: 200, batch: 64, rate: 0.0003 });
      const { values } = await generateCounterfactuals(
        setup,
        5,
        { recipe: 'paper', units: 32, gamma: 1e-6, information: false, ...options },
        setup.recipe,
      );
      return [0, 1].map((arm) =>
        [Float64Array.from(values), factor].map((own) => own.filter((_, row) => treated[row] === arm)),
      );
    });

  test('the game alone teaches the generator where the other arm lies', async () => {
    expect((await generated({})).map(([made]) => mean(made))).toEqual(
      [0.6, -0.6].map((other) => expect.closeTo(other, 0.3)),
    );
  });

  test("the information term ties the generator's outcomes to the codes of the covariates", async () => {
    const tieOf = (arms) =>
      Math.max(
        ...arms.map(([made, own]) => Math.abs(mean(standardScores(made).map((value, row) => value * own[row])))),
      );
    expect(tieOf(await generated({ information: true, lambda: 10 }))).toBeGreaterThan(0.5);
    expect(tieOf(await generated({}))).toBeLessThan(0.3);
  });

  test('the doubly robust loss reaches the outcome heads', async () => {
    const values = [];
    for (const own of [{ doubly_robust: false }, { beta: 0 }, {}]) {
      const options = { recipe: 'paper', layers: 1, units: 16, epochs: 10, rate: 0.003, ...own };
      values.push((await fitWith('drvidal', sampleOf('continuous', 300, 3), { options })).value);
    }
    expect([Math.abs(values[1] - values[0]) < 1e-4, Math.abs(values[2] - values[0]) > 0.01]).toEqual([true, true]);
  });
});

describe('giks', () => {
  const dose = ones.map(() => stream.uniform());
  const outcome = normals().map((noise, row) => 2 * Number(dose[row] > 0.4) - 1 + 0.1 * noise);
  const columns = { covariates: [ones, normals()], level: [ones], dose: [dose], outcome: [outcome], weight: [ones] };
  const sample = {
    rows: 600,
    level: new Int32Array(600),
    levels: [{ hasDose: true, range: [0, 1] }],
    outcomeType: 'continuous',
  };
  const jumpUnder = (options) =>
    inSession(async (session) => {
      const setup = unstopped(session, giks.paper, columns, { epochs: 25, batch: 16, rate: 0.003 });
      const parameters = session.parameters();
      const network = responseNetwork(parameters, 'drnet', 2, 1, { layers: 1, units: 16 }, setup.recipe);
      const [heldOut, trainingRows] = [indicesWhere(100), indicesWhere(600).subarray(100)];
      await giks.learn(
        { ...setup, plan: { ...setup.plan, parameters }, parameters, network, sample, heldOut, trainingRows },
        { rate: 0.003, gi: 1e-9, ks: 0, ...options },
      );
      const [before, after] = tf.tidy(() =>
        network.heads[0](network.represent(tf.tensor2d([[1, 0]])), tf.tensor2d([[0.399, 0.401]]))
          .dataSync()
          .slice(),
      );
      return after - before;
    });

  test.for([
    ['gi', 0.04],
    ['ks', 0.2],
  ])("the outcomes that %s infers narrow a gap between drnet's pieces", async ([loss, least]) => {
    const jumps = [await jumpUnder({}), await jumpUnder({ [loss]: 100 })];
    expect(jumps[0] - jumps[1]).toBeGreaterThan(least);
  });
});

describe('networks for doses', () => {
  const csvAlong = (curve) =>
    csvOf(500, (random) => {
      const [x, d] = [random.normal(), random.uniform()];
      return { x, d, y: curve(d) + 0.2 * random.normal() };
    });
  async function valuesOf(csv, doses, using) {
    const { results } = await runOn(csv, doseModel(`at ${doses} using ${using}`));
    return results.map(({ curve }) => doses.map((at) => curve.find(({ dose }) => dose === at).value));
  }

  test('giks chooses its weights on held-out rows, and says when a network drops its second stage', async () => {
    const { results } = await runOn(
      csvAlong((d) => Math.sin(9 * d)),
      doseModel(
        'using giks(units: 8, layers: 1, epochs: 30, folds: 1), giks(units: 8, layers: 1, epochs: 60, rate: 0.03, folds: 2, gi: 1000, ks: 0)',
      ),
    );
    expect([results[0].metrics.gi, results[0].metrics.ks]).toEqual(
      [0, 1].map(() => expect.toBeOneOf([1e-4, 0.01, 0.1])),
    );
    expect(results[1].notes.join()).toContain('2 of the 2 networks are trained on observed outcomes alone');
  });

  test("scigan's game alone teaches its generator the curve", long, async () => {
    const [[low, high]] = await valuesOf(
      csvAlong((d) => 2 * d),
      [0.2, 0.8],
      'scigan(recipe: paper, units: 16, epochs: 1500, lambda: 0.001)',
    );
    expect([low, high]).toEqual([expect.closeTo(0.4, 0.3), expect.closeTo(1.6, 0.3)]);
  });
});

describe('caetc', () => {
  async function lossesOf(treatment, settings) {
    const text = `data simulated (units: 300, steps: 6) variable a, y  a := ${treatment}  y := 0.9 * y[-1] + normal(0, 1)
      estimate e: trajectory of a on y { plan p: a = 1 horizon 1 using ${settings.map((own) => `caetc(recipe: paper, rate: 0.01, units: 8, ${own})`)} }`;
    return (await run('m.scm', { text, out: false })).results.map(({ training }) => training.losses.at(-1).training);
  }

  test.for(['bernoulli(sigmoid(3 * y[-1]))', 'y[-1] + normal(0, 1)'])(
    'the adversary hides what foretells a := %s',
    long,
    async (treatment) => {
      const [free, balanced] = await lossesOf(treatment, ['steps: 400, balance: 0', 'steps: 400, balance: 100']);
      expect(balanced / free).toBeGreaterThan(1.1);
    },
  );

  test('reconstruction and the conditioning loss each shape the representation', async () => {
    const [both, ...others] = await lossesOf('bernoulli(0.5)', [
      'steps: 30',
      'steps: 30, autoencode: false',
      'steps: 30, conditioning_loss: 0',
    ]);
    for (const error of others) expect(Math.abs(error - both)).toBeGreaterThan(1e-4);
  });
});
