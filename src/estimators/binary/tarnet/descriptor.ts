import { describeEstimator } from '../../descriptor.js';
import { averageEffects } from '../capabilities.js';

export const tarnetOptions = {
  layers: {
    type: 'integer',
    min: 1,
    max: 10,
    default: 3,
    summary: 'Hidden layers in the representation, and in each head.',
  },
  units: {
    type: 'integer',
    min: 2,
    max: 2048,
    default: 200,
    summary: 'Width of the representation; each head is half as wide.',
  },
  epochs: { type: 'integer', min: 1, max: 1_000_000, default: 300, summary: 'The most passes over the training rows.' },
  patience: {
    type: 'integer',
    min: 1,
    max: 1_000_000,
    default: 30,
    summary: 'Epochs without a better validation loss before training stops.',
  },
  batch: { type: 'integer', min: 2, max: 65_536, default: 100, summary: 'Rows in a training step.' },
  rate: { type: 'number', min: 1e-6, max: 10, default: 0.001, summary: "Adam's learning rate." },
} as const;

export const tarnet = describeEstimator({
  ...averageEffects,
  estimands: ['ate', 'att', 'atc'],
  name: 'tarnet',
  title: 'A network with a shared representation and a head for each arm',
  citation: 'Shalit, Johansson and Sontag (2017)',
  assumptions: ['The network learns both outcome surfaces, also where one arm has few rows.'],
  options: tarnetOptions,
  load: () => import('./fit.js'),
});
