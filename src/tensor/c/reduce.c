// Sums, maxima and minima along one axis.
#include "functions.h"
#include "walk.h"

// The order is that of `reductions` in ../program/instructions.ts.
enum reduction { SUM, MAXIMUM, MINIMUM };

// Terms are summed in runs of this length and the runs then added, which keeps rounding errors small.
#define RUN 64

typedef vec (*combiner)(vec, vec);

INLINE vec plus(vec a, vec b) { return a + b; }

INLINE float reduce_row(combiner combine, float neutral, const float *in, int length) {
  vec total = splat(neutral);
  int i = 0;
  while (i + LANES <= length) {
    vec run = splat(neutral);
    for (int end = smaller(i + RUN * LANES, length); i + LANES <= end; i += LANES) run = combine(run, load(in + i));
    total = combine(total, run);
  }
  if (i < length)
    total = combine(total, choose(lane_numbers() < length - i, load_first(in + i, length - i), splat(neutral)));
  vec across = splat(total[0]);
  UNROLL for (int lane = 1; lane < LANES; lane++) across = combine(across, splat(total[lane]));
  return across[0];
}

// Combines `rows` rows into the `count` floats at `out`.
INLINE void reduce_strip(combiner combine, float *out, const float *in, int rows, int stride, int count) {
  vec run = load_first(in, count);
  for (int row = 1; row < rows; row++) run = combine(run, load_first(in + row * stride, count));
  store_first(out, combine(load_first(out, count), run), count);
}

INLINE void reduce_columns(combiner combine, float neutral, float *out, const float *in, int rows, int columns) {
  fill_floats(out, neutral, columns);
  for (int first = 0; first < rows; first += RUN) {
    const float *run = in + first * columns;
    int length = smaller(RUN, rows - first), column = 0;
    for (; column + LANES <= columns; column += LANES)
      reduce_strip(combine, out + column, run + column, length, columns, LANES);
    if (column < columns) reduce_strip(combine, out + column, run + column, length, columns, columns - column);
  }
}

INLINE void reduce_with(combiner combine, float neutral, float *heap, const reduce_instruction *reduce) {
  int length = reduce->length, inner = reduce->inner;
  for (int outer = 0; outer < reduce->outer; outer++) {
    float *out = heap + reduce->out + outer * inner;
    const float *in = heap + reduce->in + outer * length * inner;
    if (inner == 1) *out = reduce_row(combine, neutral, in, length);
    else reduce_columns(combine, neutral, out, in, length, inner);
  }
}

static void run_reduce(float *heap, const reduce_instruction *reduce) {
  if (reduce->function == SUM) reduce_with(plus, 0, heap, reduce);
  if (reduce->function == MAXIMUM) reduce_with(maximum, -INFINITE, heap, reduce);
  if (reduce->function == MINIMUM) reduce_with(minimum, INFINITE, heap, reduce);
}
