// Picking rows by index, and its gradient. Indices are stored as floats, like everything else.
#include "walk.h"

static enum status run_gather(float *heap, const index_instruction *gather) {
  const float *indices = heap + gather->indices;
  int inner = gather->inner;
  for (int i = 0; i < gather->count; i++) {
    if (!(indices[i] >= 0 && indices[i] < gather->limit)) return BAD_INDEX;
    for (int outer = 0; outer < gather->outer; outer++) {
      const float *row = heap + gather->in + (outer * gather->limit + (int)indices[i]) * inner;
      copy_floats(heap + gather->out + (outer * gather->count + i) * inner, row, inner);
    }
  }
  return OK;
}

INLINE void add_floats(float *out, const float *in, int count) {
  for (int i = 0; i < count; i += LANES) {
    int lanes = smaller(LANES, count - i);
    store_first(out + i, load_first(out + i, lanes) + load_first(in + i, lanes), lanes);
  }
}

// As in TensorFlow, a row with a negative index is left out.
static enum status run_scatter(float *heap, const index_instruction *scatter) {
  const float *indices = heap + scatter->indices;
  int inner = scatter->inner;
  fill_floats(heap + scatter->out, 0, scatter->outer * scatter->limit * inner);
  for (int i = 0; i < scatter->count; i++) {
    if (indices[i] < 0) continue;
    if (!(indices[i] < scatter->limit)) return BAD_INDEX;
    for (int outer = 0; outer < scatter->outer; outer++) {
      float *row = heap + scatter->out + (outer * scatter->limit + (int)indices[i]) * inner;
      add_floats(row, heap + scatter->in + (outer * scatter->count + i) * inner, inner);
    }
  }
  return OK;
}
