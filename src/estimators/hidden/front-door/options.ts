export const frontDoorOptions = {
  model: {
    type: 'choice',
    choices: ['auto', 'linear'],
    default: 'auto',
    summary: 'auto counts cells in discrete data, and otherwise adds the curves and products that the data call for.',
  },
} as const;
