// The numbering that c/instructions.h, c/map.c and c/reduce.c expect.
export const instructionKinds = ['map', 'copy', 'reduce', 'product', 'gather', 'scatter', 'noise', 'adam'] as const;
export type InstructionKind = (typeof instructionKinds)[number];

// prettier-ignore
export const mapFunctions = [
  'negate', 'abs', 'sign', 'floor', 'truncate', 'sqrt', 'exp', 'log', 'log1p', 'sin', 'cos', 'tanh', 'sigmoid',
  'softplus', 'relu', 'elu', 'add', 'subtract', 'multiply', 'divide', 'power', 'maximum', 'minimum',
  'squaredDifference', 'equal', 'notEqual', 'less', 'lessEqual', 'step', 'leakyRelu', 'reluGradient', 'eluGradient',
  'sigmoidGradient', 'tanhGradient', 'select',
] as const;
export type MapFunction = (typeof mapFunctions)[number];

export const reductions = ['sum', 'maximum', 'minimum'] as const;
export type Reduction = (typeof reductions)[number];

/** The dimensions of a strided operand. */
export const operandRank = 6;

/** A float as the word that holds it. */
export function floatWord(value: number): number {
  return new Int32Array(Float32Array.of(value).buffer)[0];
}
