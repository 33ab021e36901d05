// The indices of a product, each of which runs over three nested axes.
#pragma once
#include "instructions.h"
#include "vector.h"

INLINE int length_of(const axes *index) { return index->sizes[0] * index->sizes[1] * index->sizes[2]; }

// The offsets of `count` positions, from position `first` on.
static void list_offsets(int32_t *offsets, const axes *index, int first, int count) {
  int inner = first % index->sizes[2], middle = first / index->sizes[2] % index->sizes[1];
  int outer = first / index->sizes[2] / index->sizes[1];
  for (int i = 0; i < count; i++) {
    offsets[i] = outer * index->strides[0] + middle * index->strides[1] + inner * index->strides[2];
    if (++inner < index->sizes[2]) continue;
    inner = 0;
    if (++middle < index->sizes[1]) continue;
    middle = 0;
    outer++;
  }
}

// Whether the innermost axis can be read a whole vector at a time.
INLINE int has_runs(const axes *index) { return index->strides[2] == 1 && index->sizes[2] >= LANES; }

// The same index without its innermost axis, which gives the start of each run.
INLINE axes runs_of(const axes *index) {
  return (axes){{1, index->sizes[0], index->sizes[1]}, {0, index->strides[0], index->strides[1]}};
}
