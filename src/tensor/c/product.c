// Matrix products and convolutions. The right matrix is packed into panels a few vectors wide. The left is
// read where it lies, one float at a time through tables of offsets, so its layout costs nothing.
#include "axes.h"
#include "matvec.c"

// A tile's sums, one row of its panel and one left value must all fit in registers.
#if defined(__AVX512F__) || defined(__aarch64__)
#define PANEL_VECTORS 4
#define TILE_ROWS(vectors) ((vectors) == 4 ? 6 : 8)
#elif defined(__AVX2__)
#define PANEL_VECTORS 2
#define TILE_ROWS(vectors) ((vectors) == 2 ? 6 : 8)
#else
#define PANEL_VECTORS 2
#define TILE_ROWS(vectors) ((vectors) == 2 ? 4 : 8)
#endif
#define MOST_TILE_ROWS 8
#define SHORT_TILE_ROWS 4

// A block of the right matrix fills the scratch area; a block of rows stays in cache while its panels pass.
#define BLOCK_DEPTH 384
#define BLOCK_COLUMNS (SCRATCH_FLOATS / BLOCK_DEPTH)
#define BLOCK_ROWS 120

// The part of a product that is in hand.
typedef struct {
  float *out;
  const float *left, *addend;
  int rows, depth, columns;
  int addend_has_rows;
  int32_t out_rows[BLOCK_ROWS], left_rows[BLOCK_ROWS], left_depth[BLOCK_DEPTH];
} block;

// The size of the next of as few, and as equal, parts of `remaining` as `most` allows.
INLINE int next_part(int remaining, int most) { return divide_up(remaining, divide_up(remaining, most)); }

INLINE int panel_vectors(int remaining_columns) {
  return next_part(divide_up(remaining_columns, LANES), PANEL_VECTORS);
}

INLINE void pack_panel(vec *packed, const float *right, int stride, int depth, int columns, int vectors) {
  int last_lanes = smaller(columns - (vectors - 1) * LANES, LANES);
  for (int k = 0; k < depth; k++, right += stride, packed += vectors) {
    UNROLL for (int v = 0; v < PANEL_VECTORS - 1; v++) if (v < vectors - 1) packed[v] = load(right + v * LANES);
    packed[vectors - 1] = load_first(right + (vectors - 1) * LANES, last_lanes);
  }
}

static void pack_panels(vec *packed, const float *right, int stride, int depth, int columns) {
  for (int column = 0, vectors; column < columns; column += vectors * LANES, packed += vectors * depth) {
    vectors = panel_vectors(columns - column);
    pack_panel(packed, right + column, stride, depth, columns - column, vectors);
  }
}

typedef vec tile[MOST_TILE_ROWS][PANEL_VECTORS];

// Only the last vector of a panel can reach past the last column.
INLINE void write_row(float *out, const vec sums[], const float *addend, int vectors, int last_lanes) {
  int last = (vectors - 1) * LANES;
  if (addend) {
    UNROLL for (int v = 0; v < vectors - 1; v++) store(out + v * LANES, sums[v] + load(addend + v * LANES));
    store_first(out + last, sums[vectors - 1] + load_first(addend + last, last_lanes), last_lanes);
  } else {
    UNROLL for (int v = 0; v < vectors - 1; v++) store(out + v * LANES, sums[v]);
    store_first(out + last, sums[vectors - 1], last_lanes);
  }
}

INLINE void write_tile(const block *work, tile sums, int first_row, int column, int tile_rows, int vectors) {
  int rows = work->rows - first_row, last_lanes = smaller(work->columns - column - (vectors - 1) * LANES, LANES);
  int32_t row_mask = -work->addend_has_rows;
  float *out = work->out + column;
  const float *addend = work->addend;
  UNROLL for (int i = 0; i < tile_rows; i++) {
    if (i >= rows) continue;
    int32_t offset = work->out_rows[first_row + i];
    write_row(out + offset, sums[i], addend ? addend + column + (offset & row_mask) : 0, vectors, last_lanes);
  }
}

// Rows past the end of the block repeat its last row, and are not written.
INLINE void multiply_tile(const block *work, const vec *panel, int first_row, int column, int tile_rows, int vectors) {
  const float *left[MOST_TILE_ROWS];
  tile sums;
  UNROLL for (int i = 0; i < tile_rows; i++) {
    left[i] = work->left + work->left_rows[smaller(first_row + i, work->rows - 1)];
    UNROLL for (int v = 0; v < vectors; v++) sums[i][v] = splat(0);
  }
  for (const int32_t *offset = work->left_depth, *end = offset + work->depth; offset != end;
       offset++, panel += vectors) {
    intptr_t k = *offset;
    UNROLL for (int i = 0; i < tile_rows; i++) {
      vec factor = splat(left[i][k]);
      UNROLL for (int v = 0; v < vectors; v++) sums[i][v] += factor * panel[v];
    }
  }
  write_tile(work, sums, first_row, column, tile_rows, vectors);
}

// A short tile finishes the panel when it is enough.
INLINE void multiply_panel(const block *work, const vec *panel, int column, int vectors) {
  int row = 0;
  for (; work->rows - row > SHORT_TILE_ROWS; row += TILE_ROWS(vectors))
    multiply_tile(work, panel, row, column, TILE_ROWS(vectors), vectors);
  if (row < work->rows) multiply_tile(work, panel, row, column, SHORT_TILE_ROWS, vectors);
}

// One function for each width, so that the compiler knows every bound of a tile.
#define DEFINE_PANEL(vectors)                                                                                       \
  static __attribute__((noinline)) void multiply_panel_##vectors(const block *work, const vec *panel, int column) { \
    multiply_panel(work, panel, column, vectors);                                                                   \
  }
DEFINE_PANEL(1)
DEFINE_PANEL(2)
#if PANEL_VECTORS >= 3
DEFINE_PANEL(3)
#endif
#if PANEL_VECTORS >= 4
DEFINE_PANEL(4)
#endif

static void multiply_block(const block *work, const vec *panel) {
  for (int column = 0, vectors; column < work->columns; column += vectors * LANES, panel += vectors * work->depth) {
    vectors = panel_vectors(work->columns - column);
    if (vectors == 1) multiply_panel_1(work, panel, column);
    if (vectors == 2) multiply_panel_2(work, panel, column);
#if PANEL_VECTORS >= 3
    if (vectors == 3) multiply_panel_3(work, panel, column);
#endif
#if PANEL_VECTORS >= 4
    if (vectors == 4) multiply_panel_4(work, panel, column);
#endif
  }
}

static void multiply_rows(block *work, const product_instruction *product, const vec *packed) {
  int rows = length_of(&product->left_rows);
  for (int row = 0; row < rows; row += BLOCK_ROWS) {
    work->rows = smaller(BLOCK_ROWS, rows - row);
    list_offsets(work->out_rows, &product->out_rows, row, work->rows);
    list_offsets(work->left_rows, &product->left_rows, row, work->rows);
    multiply_block(work, packed);
  }
}

static void multiply_matrices(float *heap, const product_instruction *product, int batch) {
  int depth = length_of(&product->left_depth), stride = product->right_stride;
  int out_offset = batch * product->out_batch_stride;
  const float *right = heap + product->right + batch * product->right_batch_stride;
  vec *packed = (vec *)heap;
  block work;
  work.left = heap + product->left + batch * product->left_batch_stride;
  for (int column = 0; column < product->columns; column += BLOCK_COLUMNS) {
    work.columns = smaller(BLOCK_COLUMNS, product->columns - column);
    work.out = heap + product->out + out_offset + column;
    work.addend_has_rows = product->addend_has_rows;
    work.addend = product->addend < 0 ? 0 : heap + product->addend + work.addend_has_rows * out_offset + column;
    for (int k = 0; k < depth; k += work.depth) {
      work.depth = next_part(depth - k, BLOCK_DEPTH);
      list_offsets(work.left_depth, &product->left_depth, k, work.depth);
      pack_panels(packed, right + k * stride + column, stride, work.depth, work.columns);
      multiply_rows(&work, product, packed);
      // Further blocks of depth add to the sums so far.
      work.addend = work.out;
      work.addend_has_rows = 1;
    }
  }
}

static void run_product(float *heap, const product_instruction *product) {
  for (int batch = 0; batch < product->batches; batch++) {
    if (is_matvec(product)) multiply_matvec(heap, product, batch);
    else multiply_matrices(heap, product, batch);
  }
}
