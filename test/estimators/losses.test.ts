// Each paper's losses, against a plain computation of their equations.
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { distances } from '../../src/estimators/arms/cfr/fit.js';
import { completed } from '../../src/estimators/arms/drvidal/counterfactuals.js';
import { doublyRobustOutcomes, pairLoss } from '../../src/estimators/arms/drvidal/losses.js';
import { weightedFactualLoss } from '../../src/estimators/arms/network-training.js';
import { paper as ofTarnet } from '../../src/estimators/arms/tarnet/fit.js';
import { contextWeights } from '../../src/estimators/arms/vaeci/fit.js';
import { beliefNet } from '../../src/estimators/arms/vaeci/latents.js';
import { inferredLosses, interpolated } from '../../src/estimators/doses/networks/giks/inferred.js';
import { inferenceLoss } from '../../src/estimators/doses/networks/scigan/fit.js';
import {
  discriminatorLoss,
  gameValue,
  nonsaturatingLoss,
  supervisedLoss,
} from '../../src/estimators/doses/networks/scigan/game.js';
import { alphas, ddim, noiseLoss } from '../../src/estimators/generative/dcm/published.js';
import { denoisingLoss } from '../../src/estimators/generative/diffscm/learning.js';
import { recipeFor } from '../../src/estimators/generative/diffscm/recipes.js';
import { identifiableVae } from '../../src/estimators/hidden/cfdivae/network.js';
import { objectiveFor } from '../../src/estimators/networks/outcomes.js';
import { publishedRecipe } from '../../src/estimators/networks/recipe.js';
import {
  balancerLoss,
  conditioningLoss,
  entropyLoss,
  guessesFor,
  outcomeLoss,
  reconstructionLoss,
} from '../../src/estimators/time/caetc/losses.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, sum } from '../../src/stats/vector.js';
import { closeTo, columnOf, numberOf, onTensors } from '../support/tensors.js';

const { log, exp, sqrt } = Math;
const recipe = publishedRecipe(ofTarnet);
const squared = objectiveFor({ isBinary: false, scale: 1 }, recipe);
/** Noise that is always the same. */
const steady = (uniform, normal) => ({
  isTraining: true,
  uniform: (shape) => tf.fill(shape, uniform),
  normal: (shape) => tf.fill(shape, normal),
});
const klOf = ([m, v], [n, w]) => (log(w / v) + (v + (m - n) ** 2) / w - 1) / 2;
const softmax = (logits) => logits.map((logit) => exp(logit) / sum(logits.map(exp)));

describe('tarnet and cfr', () => {
  test(
    "the factual loss is weighted, and in the outcome's own units",
    onTensors(() => {
      const batch = { treated: columnOf(0, 1), outcome: columnOf(1, 2), weight: columnOf(0.5, 3) };
      const loss = weightedFactualLoss(
        objectiveFor({ isBinary: false, scale: 10 }, recipe),
        [columnOf(0, 9), columnOf(9, 4)],
        batch,
      );
      expect(numberOf(loss)).toBeCloseTo((100 * (0.5 * 1 + 3 * 4)) / 2, 3);
    }),
  );

  test(
    'the weights of the heads alone decay, and the rate falls by 3% in 100 steps',
    onTensors(() => {
      const variables = { representation: [columnOf(7)], heads: [columnOf(1, 2), tf.tensor1d([5])] };
      const { schedules, epochs } = recipe.paceOf({ epochs: 0, batch: 100, rate: 0.001 }, 750, 500);
      expect(numberOf(recipe.penalties(variables, tf.scalar(schedules.penalty(0)))[0])).toBeCloseTo(1e-4 * 2.5, 8);
      expect([epochs, schedules.rate(250 / 3000)]).toEqual([600, expect.closeTo(0.001 * 0.97 ** 2, 9)]);
    }),
  );

  test(
    'the distances are in the units of the representation',
    onTensors(() => {
      const [points, group] = [tf.tensor2d([0, 0, 0, 9, 3, 0, 3, 9], [4, 2]), columnOf(0, 0, 1, 1)];
      expect([distances.paper.wasserstein, distances.paper.mmd].map((own) => numberOf(own(points, group)))).toEqual(
        closeTo([3, 9], 2),
      );
    }),
  );
});

describe('vaeci', () => {
  test(
    'a context weight is half the inverse of the probability of the own arm, when the arms are equal',
    onTensors(() => {
      const weights = contextWeights(columnOf(1, 1), { treated: columnOf(1, 0), weight: columnOf(1, 1) });
      expect([...weights.dataSync()]).toEqual(closeTo([0.5 / sigmoid(1), 0.5 / sigmoid(-1)]));
    }),
  );

  test.for([
    ['series', ['z1'], ['z2']],
    ['parallel', ['z1', 'z3'], ['z2', 'z4']],
    ['hybrid', ['z1', 'z3', 'z5', 'z7'], ['z2', 'z4', 'z6']],
  ])('the %s bound has a divergence for each latent of its equations', ([architecture, lower, upper]) =>
    onTensors((session) => {
      const parameters = session.parameters();
      const net = beliefNet(parameters, 2, { architecture, latents: 1, units: 2, layers: 1 }, recipe);
      // With no weights, each learned prior is N(0.3, v) whatever it is given, and each covariate is decoded as 0.3.
      for (const own of parameters.variables) own.assign(tf.fill(own.shape, own.rank === 1 ? 0.3 : 0));
      const [x, one, noise] = [tf.tensor2d([[1, 2]]), columnOf(1), steady(0.5, 0)];
      const { latents, reconstruction, divergence } = net.explain(net.outcomeBranch(x, one, noise), x, one, one, noise);
      const momentsOf = (name) => [
        numberOf(latents[name].posterior.mean),
        exp(numberOf(latents[name].posterior.logVariance)),
      ];
      const expected = sum([
        ...lower.map((name) => klOf(momentsOf(name), momentsOf('z2'))),
        ...upper.map((name) => klOf(momentsOf(name), [0, 1])),
      ]);
      expect([numberOf(reconstruction), numberOf(divergence)]).toEqual(closeTo([(0.7 ** 2 + 1.7 ** 2) / 2, expected]));
    })(),
  );
});

describe('drvidal', () => {
  test(
    'the discriminator sees the real outcome in its own arm',
    onTensors(() => {
      const pair = completed([columnOf(1, 2), columnOf(3, 4)], { treated: columnOf(0, 1), outcome: columnOf(8, 9) });
      expect(pair.map((own) => [...own.dataSync()])).toEqual([
        [8, 2],
        [3, 9],
      ]);
    }),
  );

  test(
    'Eqs. 17 to 19',
    onTensors(() => {
      const [y0, y1, mu, pi, factual, counterfactual] = [1, 2, 1.5, sigmoid(0.4), 3, -1];
      const corrected = doublyRobustOutcomes(
        [y0, y1].map((y) => columnOf(y)),
        [mu, mu].map((y) => columnOf(y)),
        columnOf(0.4),
        0.001,
      );
      const expected = [(y0 + (0 - pi) * mu) / (1 - pi), (y1 - (1 - pi) * mu) / pi];
      expect(corrected.map(numberOf)).toEqual(closeTo(expected));
      const batch = {
        treated: columnOf(1),
        weight: columnOf(1),
        outcome: columnOf(factual),
        counterfactual: columnOf(counterfactual),
      };
      expect(2 * numberOf(pairLoss(squared, corrected, batch))).toBeCloseTo(
        (expected[1] - factual) ** 2 + (expected[0] - counterfactual) ** 2,
        4,
      );
    }),
  );
});

describe('giks', () => {
  test(
    'Eq. 2 follows the tangent from the observed outcome',
    onTensors(() => {
      const cube = (dose) => tf.mul(dose, tf.square(dose));
      expect(numberOf(interpolated(cube, { dose: columnOf(0.5), outcome: columnOf(2) }, columnOf(0.6)))).toBeCloseTo(
        2 + 0.1 * 3 * 0.25,
        5,
      );
    }),
  );

  test(
    'Eqs. 1 and 7 share the rows by δ, and the second weighs them by their variances',
    onTensors(() => {
      const confidence = [0.1, 0.2, 1].map((variance) => exp(-variance));
      const { gi, ks } = inferredLosses(squared, columnOf(1, 1, 1), {
        isNear: columnOf(1, 0, 0),
        tangent: columnOf(3, 9, 9),
        smoothed: columnOf(9, 2, 4),
        confidence: columnOf(...confidence),
      });
      expect([gi, ks].map(numberOf)).toEqual(
        closeTo([4, (confidence[1] + 9 * confidence[2]) / (confidence[1] + confidence[2])]),
      );
    }),
  );
});

test(
  'scigan: Eqs. 4, 6, 9 to 11 and 13, for a row whose real outcome is at the first dose of the second treatment',
  onTensors(() => {
    const [ofTreatments, ofDoses, outputs, y] = [
      [0.2, -0.4],
      [
        [0.5, 1],
        [-0.3, 0.8],
      ],
      [
        [1, 2],
        [3, 4],
      ],
      2.5,
    ];
    const rows = (all) => all.map((own) => tf.tensor2d([own]));
    const verdict = { treatments: tf.tensor2d([ofTreatments]), doses: rows(ofDoses) };
    const drawn = rows([
      [0, 0],
      [1, 0],
    ]).map((isReal) => ({ isReal }));
    const [w, d] = [ofTreatments.map(sigmoid), ofDoses.map((own) => own.map(sigmoid))];
    expect(
      [
        discriminatorLoss(verdict, drawn, tf.tensor2d([[0, 1]])),
        gameValue(verdict, drawn),
        nonsaturatingLoss(verdict, drawn),
        supervisedLoss(squared.lossOf, rows(outputs), drawn, columnOf(y)),
        inferenceLoss(
          squared,
          rows([
            [0, 0],
            [0, 0],
          ]),
          rows(outputs),
          drawn,
          columnOf(y),
        ),
      ].map(numberOf),
    ).toEqual(
      closeTo([
        -log(1 - w[0]) - log(w[1]) - log(d[1][0]) - log(1 - d[1][1]),
        log(1 - w[0] * d[0][0]) + log(1 - w[0] * d[0][1]) + log(w[1] * d[1][0]) + log(1 - w[1] * d[1][1]),
        -log(w[0] * d[0][0]) - log(w[0] * d[0][1]) - log(w[1] * d[1][1]),
        (3 - y) ** 2,
        mean([1, 2, y, 4].map((value) => value ** 2)),
      ]),
    );
  }),
);

test(
  'cfdivae: Eq. 4',
  onTensors((session) => {
    const parameters = session.parameters();
    const layout = {
      widths: { treatment: 1, covariates: 1, proxies: 3 },
      numbers: 1,
      levels: [2],
      followCovariates: false,
    };
    const vae = identifiableVae(parameters, layout, { recipe: 'paper', prior: 'conditional', latents: 1, units: 2 });
    // With no weights, the prior, the encoder and the decoder each give their last bias, and a proxy's variance is 1.
    const biases = { 7: [0.5, 0.2], 15: [-1, -0.6], 23: [2, 0.3, -0.4] };
    parameters.variables.forEach((own, i) => own.assign(biases[i] ? tf.tensor1d(biases[i]) : tf.zeros(own.shape)));
    const batch = { treatment: columnOf(1), covariates: columnOf(0), proxies: tf.tensor2d([[0.5, 0, 1]]) };
    const [q, p] = [vae.posterior(batch), vae.prior(batch)].map(({ mean: centre, logVariance }) => [
      numberOf(centre),
      exp(numberOf(logVariance)),
    ]);
    expect([q[0], p[0]]).toEqual([-1, 0.5]);
    expect(numberOf(vae.loss(batch, steady(0.5, 1)))).toBeCloseTo(
      1.5 ** 2 / 2 - log(softmax([0.3, -0.4])[1]) + klOf(q, p),
      4,
    );
  }),
);

describe('dcm and bdcm', () => {
  test(
    'the loss of Algorithm 2',
    onTensors(() => {
      const alpha = (1 - 1e-4) * (1 - 1e-4 - 0.0999 / 99);
      const loss = noiseLoss((noisy, causes, time) => tf.addN([noisy, causes, time]), {
        causes: columnOf(1),
        target: columnOf(2),
        time: columnOf(2),
        draw: columnOf(-1),
      });
      expect(numberOf(loss)).toBeCloseTo((2 * sqrt(alpha) - sqrt(1 - alpha) + 1 + 0.02 + 1) ** 2, 4);
    }),
  );

  test(
    'Algorithm 1 halves its noise when given the exact predictor for a spread of a half, and its inverse doubles it',
    onTensors(() => {
      const exact = (noisy, _, time) => {
        const alpha = alphas[Math.round(100 * numberOf(time))];
        return tf.mul(noisy, sqrt(1 - alpha) / (alpha / 4 + 1 - alpha));
      };
      expect(
        ['decode', 'encode'].map((direction) => numberOf(ddim(exact, columnOf(1), columnOf(0), direction))),
      ).toEqual([expect.closeTo(0.5, 1), expect.closeTo(2, 0.7)]);
    }),
  );
});

test(
  'diffscm: Eq. 1, at time 501 of the linear schedule',
  onTensors(() => {
    const alpha = Array.from({ length: 501 }, (_, t) => 1 - 1e-4 - (0.0199 * t) / 999).reduce((a, b) => a * b);
    const [guess, noise] = [0.2, -1.5];
    const asVelocity = (images) => tf.div(tf.sub(guess, tf.mul(sqrt(1 - alpha), images)), sqrt(alpha));
    const loss = denoisingLoss(
      recipeFor({ isPublished: true }),
      asVelocity,
      { pixels: tf.fill([1, 2, 2, 1], 200) },
      steady(0.5005, noise),
    );
    expect(numberOf(loss)).toBeCloseTo((1 - alpha) * (guess - noise) ** 2, 3);
  }),
);

describe('caetc', () => {
  const sequence = (...steps) => tf.tensor3d([steps]);
  /** Two steps, under the first treatment and then the second, and one of padding. */
  const partsOf = () => ({
    valid: sequence([1], [1], [0]),
    classes: sequence([1, 0], [0, 1], [0, 0]),
    amounts: sequence([-1], [0.5], [0]),
    after: sequence([2], [3], [0]),
    afterSeen: sequence([1], [1], [0]),
  });
  const logits = [
    [0.3, -0.2],
    [1, 0.4],
    [9, -9],
  ];

  test(
    'Eqs. 6, 8 and 23',
    onTensors(() => {
      const parts = partsOf();
      const pass = {
        parts,
        representation: sequence(...logits),
        errors: sequence([4], [1], [7]),
        counts: parts.afterSeen,
      };
      const network = {
        outcomeHead: (own) => tf.sum(own, -1, true),
        treatmentHead: (own) => own,
        condition: (own, action) => tf.add(own, tf.slice(action, [0, 0, 0], [-1, -1, 2])),
      };
      const smoothed = (own, label) => -sum(softmax(own).map((p, k) => (0.9 * Number(k === label) + 0.05) * log(p)));
      expect(
        [
          outcomeLoss(pass),
          reconstructionLoss(network, { slots: [] }, [1], pass),
          conditioningLoss(network, pass, steady(0.5, 0), { smoothing: 0.1 }),
        ].map(numberOf),
      ).toEqual(
        closeTo([
          2.5,
          ((1.4 - 2) ** 2 - 0.1 * log(softmax(logits[1])[0])) / 2,
          (smoothed([0.3, 0.8], 1) + smoothed([2, 0.4], 0)) / 2,
        ]),
      );
    }),
  );

  test(
    'Eqs. 13 and 14, for levels and for the fifths of a continuous treatment',
    onTensors(() => {
      const ofFifths = [0, 0.1, 0.2, 0.3, 0.4];
      const guesses = guessesFor({ classes: [[0], [1]], slots: [{ group: 'amounts', offset: 0 }] });
      const all = sequence(...logits.map((own) => [...own, ...ofFifths]));
      const [first, second, fifths] = [logits[0], logits[1], ofFifths].map(softmax);
      const entropy = (own) => -sum(own.map((p) => p * log(p)));
      expect([balancerLoss, entropyLoss].map((loss) => numberOf(loss(all, guesses, partsOf())))).toEqual(
        closeTo([
          -(log(first[0]) + log(second[1]) + log(fifths[0]) + log(fifths[3])) / 2,
          -(entropy(first) + entropy(second)) / 2 - entropy(fifths),
        ]),
      );
    }),
  );
});
