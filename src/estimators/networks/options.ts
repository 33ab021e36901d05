import type { OptionSpecs, OptionValues } from '../../model/options.js';
import { recipeOption } from '../recipe.js';

export const trainingOptions = {
  recipe: recipeOption,
  layers: {
    type: 'integer',
    min: 1,
    max: 10,
    default: 2,
    summary: 'Hidden layers in the representation, and in each head.',
  },
  units: {
    type: 'integer',
    min: 2,
    max: 2048,
    default: 100,
    summary: 'Width of the representation; each head is half as wide.',
  },
  epochs: {
    type: 'integer',
    min: 0,
    max: 1_000_000,
    default: 300,
    summary: 'The most passes over the training rows; 0 leaves that to the recipe.',
  },
  patience: {
    type: 'integer',
    min: 1,
    max: 1_000_000,
    default: 100,
    summary: 'Epochs without a better validation loss before training stops.',
  },
  batch: { type: 'integer', min: 2, max: 65_536, default: 64, summary: 'Rows in a training step.' },
  rate: {
    type: 'number',
    min: 1e-6,
    max: 10,
    default: 0.005,
    summary: "Adam's highest learning rate.",
  },
  folds: {
    type: 'integer',
    min: 1,
    max: 20,
    default: 5,
    paper: 1,
    summary: 'Networks in the ensemble, each of which holds out one fold. With 1 there is no interval.',
  },
} as const satisfies OptionSpecs;

export type TrainingOptions = OptionValues<typeof trainingOptions>;

export const pairedBatchLimit =
  'A penalty on balance compares each pair of rows in a batch, which may then have 8,192.';
