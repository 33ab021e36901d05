import { trainingOptions } from '../../networks/options.js';
import { withPaper } from '../../recipe.js';

export const tarnetOptions = withPaper(trainingOptions, {
  layers: 3,
  units: 200,
  epochs: 0,
  patience: 300,
  batch: 100,
  rate: 0.001,
});
