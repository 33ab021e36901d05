// Copies between strided arrays: slices, padding, broadcasts, reversals and transpositions.
#include "walk.h"

typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));

// One plane of an array.
typedef struct {
  float *start;
  int32_t row_stride, column_stride;
} plane;

INLINE float *cell(plane array, int row, int column) {
  return array.start + row * array.row_stride + column * array.column_stride;
}

static void copy_cells(plane out, plane in, int first_row, int rows, int first_column, int columns) {
  for (int row = first_row; row < rows; row++)
    for (int column = first_column; column < columns; column++) *cell(out, row, column) = *cell(in, row, column);
}

// Four rows of four, read down the columns of `in` and written along the rows of `out`.
INLINE void transpose_tile(plane out, plane in, int row, int column) {
  quad c[4];
  UNROLL for (int i = 0; i < 4; i++) c[i] = *(const quad *)cell(in, row, column + i);
  quad low01 = {c[0][0], c[1][0], c[0][1], c[1][1]}, high01 = {c[0][2], c[1][2], c[0][3], c[1][3]};
  quad low23 = {c[2][0], c[3][0], c[2][1], c[3][1]}, high23 = {c[2][2], c[3][2], c[2][3], c[3][3]};
  *(quad *)cell(out, row, column) = (quad){low01[0], low01[1], low23[0], low23[1]};
  *(quad *)cell(out, row + 1, column) = (quad){low01[2], low01[3], low23[2], low23[3]};
  *(quad *)cell(out, row + 2, column) = (quad){high01[0], high01[1], high23[0], high23[1]};
  *(quad *)cell(out, row + 3, column) = (quad){high01[2], high01[3], high23[2], high23[3]};
}

// Works in bands of one cache line of `out`, so that each line on both sides is fetched once.
static void transpose_plane(plane out, plane in, int rows, int columns) {
  int tiled_rows = rows & ~3, tiled_columns = columns & ~3;
  in.row_stride = out.column_stride = 1;
  for (int band = 0; band < tiled_columns; band += 16)
    for (int row = 0; row < tiled_rows; row += 4)
      for (int column = band; column < smaller(band + 16, tiled_columns); column += 4)
        transpose_tile(out, in, row, column);
  copy_cells(out, in, 0, tiled_rows, tiled_columns, columns);
  copy_cells(out, in, tiled_rows, rows, 0, columns);
}

static void copy_plane(plane out, plane in, int rows, int columns) {
  if (out.column_stride == 1 && in.column_stride == 1) {
    for (int row = 0; row < rows; row++) copy_floats(cell(out, row, 0), cell(in, row, 0), columns);
  } else if (out.column_stride == 1 && in.column_stride == 0) {
    for (int row = 0; row < rows; row++) fill_floats(cell(out, row, 0), *cell(in, row, 0), columns);
  } else if (out.column_stride == 1 && in.row_stride == 1) {
    transpose_plane(out, in, rows, columns);
  } else {
    copy_cells(out, in, 0, rows, 0, columns);
  }
}

static void run_copy(float *heap, const copy_instruction *copy) {
  int32_t index[ROWS] = {0};
  do {
    plane out = {plane_of(heap, &copy->out, index), copy->out.strides[ROWS], copy->out.strides[COLUMNS]};
    plane in = {plane_of(heap, &copy->in, index), copy->in.strides[ROWS], copy->in.strides[COLUMNS]};
    copy_plane(out, in, copy->shape[ROWS], copy->shape[COLUMNS]);
  } while (next_plane(index, copy->shape));
}
