// Products with one column, such as a network's last layer. A panel would waste all lanes but one on them,
// so the vectors run along whichever index of the left matrix is contiguous.
#include "axes.h"

#define MATVEC_BLOCK 128
// Independent sums, enough to hide the latency of an addition.
#define CHAINS 4

typedef struct {
  float *out;
  const float *left, *right;
} matvec;

INLINE float sum_of_lanes(vec x) {
  float total = 0;
  UNROLL for (int lane = 0; lane < LANES; lane++) total += x[lane];
  return total;
}

INLINE void add_terms(vec sums[CHAINS], const float *const rows[CHAINS], int at, const float *right, int count) {
  vec factor = load_first(right, count);
  UNROLL for (int i = 0; i < CHAINS; i++) sums[i] += load_first(rows[i] + at, count) * factor;
}

// The dot products of CHAINS rows with the right vector.
INLINE void dot_rows(float dots[CHAINS], const float *const rows[CHAINS], const float *right, const axes *depth) {
  vec sums[CHAINS] = {0};
  int length = depth->sizes[2];
  for (int outer = 0; outer < depth->sizes[0]; outer++) {
    for (int middle = 0; middle < depth->sizes[1]; middle++, right += length) {
      int start = outer * depth->strides[0] + middle * depth->strides[1], k = 0;
      for (; k + LANES <= length; k += LANES) add_terms(sums, rows, start + k, right + k, LANES);
      if (k < length) add_terms(sums, rows, start + k, right + k, length - k);
    }
  }
  UNROLL for (int i = 0; i < CHAINS; i++) dots[i] = sum_of_lanes(sums[i]);
}

static void add_along_depth(matvec work, const product_instruction *product) {
  int32_t offsets[MATVEC_BLOCK];
  for (int first = 0, all = length_of(&product->left_rows); first < all; first += MATVEC_BLOCK) {
    int count = smaller(MATVEC_BLOCK, all - first);
    list_offsets(offsets, &product->left_rows, first, count);
    for (int row = 0; row < count; row += CHAINS) {
      const float *rows[CHAINS];
      float dots[CHAINS];
      UNROLL for (int i = 0; i < CHAINS; i++) rows[i] = work.left + offsets[smaller(row + i, count - 1)];
      dot_rows(dots, rows, work.right, &product->left_depth);
      for (int i = 0; i < smaller(CHAINS, count - row); i++) work.out[first + row + i] += dots[i];
    }
  }
}

// Adds a weighted sum of `depth` strips, each `count` floats wide, to `out`.
INLINE void add_strips(float *out, const float *left, const int32_t *offsets, const float *right, int depth,
                       int count) {
  vec sums[CHAINS] = {load_first(out, count)};
  int k = 0;
  for (; k + CHAINS <= depth; k += CHAINS) {
    UNROLL for (int i = 0; i < CHAINS; i++) sums[i] += load_first(left + offsets[k + i], count) * right[k + i];
  }
  for (; k < depth; k++) sums[0] += load_first(left + offsets[k], count) * right[k];
  UNROLL for (int i = 1; i < CHAINS; i++) sums[0] += sums[i];
  store_first(out, sums[0], count);
}

static void add_along_rows(matvec work, const product_instruction *product) {
  int32_t offsets[MATVEC_BLOCK], start;
  axes runs = runs_of(&product->left_rows);
  int length = product->left_rows.sizes[2];
  for (int k = 0, all = length_of(&product->left_depth); k < all; k += MATVEC_BLOCK) {
    int depth = smaller(MATVEC_BLOCK, all - k);
    list_offsets(offsets, &product->left_depth, k, depth);
    for (int run = 0; run < length_of(&runs); run++) {
      list_offsets(&start, &runs, run, 1);
      float *out = work.out + run * length;
      const float *left = work.left + start;
      int i = 0;
      for (; i + LANES <= length; i += LANES) add_strips(out + i, left + i, offsets, work.right + k, depth, LANES);
      if (i < length) add_strips(out + i, left + i, offsets, work.right + k, depth, length - i);
    }
  }
}

INLINE int is_dense(const axes *index) {
  for (int axis = 2, stride = 1; axis >= 0; stride *= index->sizes[axis--])
    if (index->sizes[axis] > 1 && index->strides[axis] != stride) return 0;
  return 1;
}

static int is_matvec(const product_instruction *product) {
  return product->columns == 1 && product->right_stride == 1 && is_dense(&product->out_rows) &&
         (has_runs(&product->left_depth) || has_runs(&product->left_rows));
}

static void multiply_matvec(float *heap, const product_instruction *product, int batch) {
  int out_offset = batch * product->out_batch_stride;
  matvec work = {heap + product->out + out_offset, heap + product->left + batch * product->left_batch_stride,
                 heap + product->right + batch * product->right_batch_stride};
  for (int i = 0, rows = length_of(&product->out_rows); i < rows; i++) {
    work.out[i] = product->addend < 0 ? 0 : heap[product->addend + product->addend_has_rows * (out_offset + i)];
  }
  if (has_runs(&product->left_depth)) add_along_depth(work, product);
  else add_along_rows(work, product);
}
