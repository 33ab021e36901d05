import type { Block } from '../machine/heap.js';

/** A run of floats that instructions read and write. */
export interface Buffer {
  readonly id: number;
  readonly size: number;
  /** Where it lies, if it outlives the program: a variable, or the operand of an eager kernel. */
  block?: Block;
  /** Its content, if that is fixed. */
  constant?: Float32Array;
  /** Goes up each time that it is changed in place. */
  version: number;
}

/** An array laid over a buffer. Slicing, transposing and broadcasting make a new view, and move nothing. */
export interface View {
  readonly buffer: Buffer;
  readonly version: number;
  readonly offset: number;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function denseStrides(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

export function denseView(buffer: Buffer, shape: readonly number[]): View {
  return { buffer, version: buffer.version, offset: 0, shape, strides: denseStrides(shape) };
}

export function isDense({ shape, strides }: View): boolean {
  return denseStrides(shape).every((stride, axis) => shape[axis] === 1 || stride === strides[axis]);
}

/** Whether the view is all of its buffer, in order. */
export function isWhole(view: View): boolean {
  return view.offset === 0 && sizeOf(view.shape) === view.buffer.size && isDense(view);
}

/** The one value of a constant that is the same everywhere. */
export function uniformValue({ buffer }: View): number | undefined {
  return buffer.size === 1 ? buffer.constant?.[0] : undefined;
}

export function broadcast(view: View, shape: readonly number[]): View {
  const added = shape.length - view.shape.length;
  return {
    ...view,
    shape,
    strides: shape.map((_, axis) => (axis < added || view.shape[axis - added] === 1 ? 0 : view.strides[axis - added])),
  };
}

export function permute(view: View, order: readonly number[]): View {
  return { ...view, shape: order.map((axis) => view.shape[axis]), strides: order.map((axis) => view.strides[axis]) };
}

/** `length` entries of one axis, from `start`, in steps that may be negative. */
export function narrow(view: View, axis: number, start: number, length: number, step = 1): View {
  const stride = view.strides[axis];
  return {
    ...view,
    offset: view.offset + start * stride,
    shape: view.shape.with(axis, length),
    strides: view.strides.with(axis, stride * step),
  };
}

/** Merges the neighbouring axes that all of these views, which have one shape, step through evenly. */
export function coalesce(views: View[]): View[] {
  const shape: number[] = [];
  const strides = views.map((): number[] => []);
  views[0].shape.forEach((length, axis) => {
    if (length === 1) return;
    const merges = shape.length > 0 && views.every((view, i) => strides[i].at(-1) === length * view.strides[axis]);
    shape.push(merges ? length * (shape.pop() ?? 1) : length);
    views.forEach((view, i) => strides[i].splice(shape.length - 1, 1, view.strides[axis]));
  });
  return views.map((view, i) => ({ ...view, shape, strides: strides[i] }));
}

/** The same entries in another shape, if no copy is needed for that. */
export function tryReshape(view: View, shape: readonly number[]): View | undefined {
  if (sizeOf(shape) === 0) return { ...view, shape, strides: denseStrides(shape) };
  const [runs] = coalesce([view]);
  const strides: number[] = [];
  let [run, left] = [-1, 1];
  for (const length of shape) {
    if (length > 1 && left === 1) left = runs.shape[++run];
    if (left % length !== 0) return undefined;
    left /= length;
    strides.push(length === 1 ? 0 : left * runs.strides[run]);
  }
  return { ...view, shape, strides };
}

/** Pads the shape and strides in front to `rank` axes. */
export function toRank(view: View, rank: number): View {
  return broadcast(view, [...Array<number>(rank - view.shape.length).fill(1), ...view.shape]);
}

export function keyOf({ buffer, version, offset, shape, strides }: View): string {
  return `#${buffer.id}.${version}+${offset}[${shape.join()}/${strides.join()}]`;
}

export function sameView(a: View, b: View): boolean {
  return a.buffer === b.buffer && keyOf(a) === keyOf(b);
}
