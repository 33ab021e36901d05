// Strided arrays are handled a plane at a time: their last two axes, for each index of the others.
#pragma once
#include "instructions.h"
#include "vector.h"

#define ROWS (RANK - 2)
#define COLUMNS (RANK - 1)

// Moves `index` to the next plane. Returns 0 after the last.
INLINE int next_plane(int32_t index[ROWS], const int32_t shape[RANK]) {
  for (int axis = ROWS - 1; axis >= 0; axis--) {
    if (++index[axis] < shape[axis]) return 1;
    index[axis] = 0;
  }
  return 0;
}

INLINE float *plane_of(float *heap, const operand *array, const int32_t index[ROWS]) {
  address start = array->start;
  for (int axis = 0; axis < ROWS; axis++) start += index[axis] * array->strides[axis];
  return heap + start;
}

INLINE void fill_floats(float *out, float value, int count) {
  int i = 0;
  for (; i + LANES <= count; i += LANES) store(out + i, splat(value));
  if (i < count) store_first(out + i, splat(value), count - i);
}

INLINE void copy_floats(float *out, const float *in, int count) {
  int i = 0;
  for (; i + LANES <= count; i += LANES) store(out + i, load(in + i));
  if (i < count) store_first(out + i, load_first(in + i, count - i), count - i);
}
