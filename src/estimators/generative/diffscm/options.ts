export const imageOptions = {
  scale: {
    type: 'number',
    min: 0,
    max: 100,
    summary: "The strength of the classifier's guidance. Left out, it is chosen by CLD.",
  },
  steps: {
    type: 'integer',
    min: 4,
    max: 10_000_000,
    summary: 'Training steps of the denoiser. Left out: one for six images, from 2,000 to 10,000.',
  },
  units: { type: 'integer', min: 2, max: 256, default: 32, summary: "Channels at the U-Net's finest level." },
  rate: { type: 'number', min: 1e-6, max: 1, default: 0.003, summary: "Adam's highest learning rate." },
  passes: { type: 'integer', min: 2, max: 1000, default: 30, summary: 'DDIM steps between an image and its noise.' },
  samples: {
    type: 'integer',
    min: 2,
    max: 10_000,
    default: 64,
    summary:
      'Images made under each intervention. Twice as many choose the scale, and eight times as many are measured.',
  },
} as const;
