import type * as tf from '@tensorflow/tfjs-core';
import { map } from '../program/elementwise.js';
import type { MapFunction } from '../program/instructions.js';
import { lowering, type Lowering, type Lowerings } from './lowering.js';

const float = (): tf.DataType => 'float32';
const bool = (): tf.DataType => 'bool';

const unary = (name: MapFunction, type?: () => tf.DataType): Lowering =>
  lowering(({ graph, inputs }) => map(graph, name, inputs.x), type);
const binary = (name: MapFunction, type?: () => tf.DataType): Lowering =>
  lowering(({ graph, inputs }) => map(graph, name, inputs.a, inputs.b), type);
const swapped = (name: MapFunction): Lowering =>
  lowering(({ graph, inputs }) => map(graph, name, inputs.b, inputs.a), bool);

export const arithmetic: Lowerings = {
  Neg: unary('negate'),
  Abs: unary('abs'),
  Sign: unary('sign'),
  Floor: unary('floor'),
  Relu: unary('relu'),
  Sqrt: unary('sqrt', float),
  Exp: unary('exp', float),
  Log: unary('log', float),
  Log1p: unary('log1p', float),
  Sin: unary('sin', float),
  Cos: unary('cos', float),
  Tanh: unary('tanh', float),
  Sigmoid: unary('sigmoid', float),
  Softplus: unary('softplus', float),
  Elu: unary('elu', float),
  Square: lowering(({ graph, inputs: { x } }) => map(graph, 'multiply', x, x)),
  Reciprocal: lowering(({ graph, inputs: { x } }) => map(graph, 'divide', 1, x), float),
  Rsqrt: lowering(({ graph, inputs: { x } }) => map(graph, 'divide', 1, map(graph, 'sqrt', x)), float),
  Step: lowering<tf.StepAttrs>(({ graph, inputs, attributes }) => map(graph, 'step', inputs.x, attributes.alpha)),
  LeakyRelu: lowering<tf.LeakyReluAttrs>(
    ({ graph, inputs, attributes }) => map(graph, 'leakyRelu', inputs.x, attributes.alpha),
    float,
  ),
  EluGrad: lowering(({ graph, inputs: { dy, y } }) => map(graph, 'eluGradient', dy, y)),
  ClipByValue: lowering<tf.ClipByValueAttrs>(({ graph, inputs, attributes }) =>
    map(graph, 'minimum', map(graph, 'maximum', inputs.x, attributes.clipValueMin), attributes.clipValueMax),
  ),

  Add: binary('add'),
  Sub: binary('subtract'),
  Multiply: binary('multiply'),
  RealDiv: binary('divide', float),
  Pow: binary('power'),
  Maximum: binary('maximum'),
  Minimum: binary('minimum'),
  SquaredDifference: binary('squaredDifference'),
  AddN: lowering(({ graph, inputs }) => Object.values(inputs).reduce((sum, term) => map(graph, 'add', sum, term))),

  Equal: binary('equal', bool),
  NotEqual: binary('notEqual', bool),
  Less: binary('less', bool),
  LessEqual: binary('lessEqual', bool),
  Greater: swapped('less'),
  GreaterEqual: swapped('lessEqual'),
  LogicalAnd: binary('minimum'),
  LogicalOr: binary('maximum'),
  LogicalNot: lowering(({ graph, inputs: { x } }) => map(graph, 'equal', x, 0)),
  Select: lowering(({ graph, inputs: { condition, t, e } }) => map(graph, 'select', condition, t, e)),

  // Every type is stored as floats, so only a narrowing cast computes anything.
  Cast: lowering<tf.CastAttrs>(
    ({ graph, inputs: { x }, attributes: { dtype } }) =>
      dtype === 'float32' ? x : dtype === 'bool' ? map(graph, 'notEqual', x, 0) : map(graph, 'truncate', x),
    ({ dtype }) => dtype,
  ),
};
