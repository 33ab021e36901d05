import type { DataType } from '@tensorflow/tfjs-core';
import type { Graph } from '../program/graph.js';
import type { View } from '../program/view.js';

/** One call of a TensorFlow.js kernel. */
export interface Call<Attributes> {
  graph: Graph;
  inputs: Record<string, View>;
  attributes: Attributes;
}

/** How to write a TensorFlow.js kernel as instructions. */
export interface Lowering<Attributes = never> {
  lower(call: Call<Attributes>): View | View[];
  /** The type of the outputs, when it is not the widest of the inputs' types. */
  type?(attributes: Attributes, inputs: Record<string, DataType>): DataType;
}

export type Lowerings = Record<string, Lowering>;

export function lowering<Attributes = object>(
  lower: Lowering<Attributes>['lower'],
  type?: Lowering<Attributes>['type'],
): Lowering {
  return { lower, type };
}

/** An axis that may count from the end. */
export function axisIn(rank: number, axis: number): number {
  return axis < 0 ? axis + rank : axis;
}

/** 0, 1, … */
export function indices(graph: Graph, count: number): View {
  return graph.constant(
    Float32Array.from({ length: count }, (_, index) => index),
    [count],
  );
}
