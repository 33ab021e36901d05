// Element-wise functions of up to three broadcast inputs.
#include "functions.h"
#include "walk.h"

// Each entry is a name, how many of a, b and c it reads, and its value. The order is that of
// `mapFunctions` in ../program/instructions.ts.
#define MAP_FUNCTIONS(X)                                    \
  X(negate, 1, -a)                                          \
  X(abs, 1, absolute(a))                                    \
  X(sign, 1, one_where(a > 0) - one_where(a < 0))           \
  X(floor, 1, rounded_down(a))                              \
  X(truncate, 1, truncated(a))                              \
  X(sqrt, 1, square_root(a))                                \
  X(exp, 1, exponential(a))                                 \
  X(log, 1, logarithm(a))                                   \
  X(log1p, 1, log_one_plus(a))                              \
  X(sin, 1, shifted_sine(a, 0))                             \
  X(cos, 1, shifted_sine(a, 0.5f))                          \
  X(tanh, 1, hyperbolic_tangent(a))                         \
  X(sigmoid, 1, 1 / (1 + exponential(-a)))                  \
  X(softplus, 1, softplus(a))                               \
  X(relu, 1, choose(a < 0, splat(0), a))                    \
  X(elu, 1, choose(a > 0, a, expm1_of_negative(a)))         \
  X(add, 2, a + b)                                          \
  X(subtract, 2, a - b)                                     \
  X(multiply, 2, (a * b))                                   \
  X(divide, 2, a / b)                                       \
  X(power, 2, power(a, b))                                  \
  X(maximum, 2, maximum(a, b))                              \
  X(minimum, 2, minimum(a, b))                              \
  X(squared_difference, 2, (a - b) * (a - b))               \
  X(equal, 2, one_where(a == b))                            \
  X(not_equal, 2, one_where(a != b))                        \
  X(less, 2, one_where(a < b))                              \
  X(less_equal, 2, one_where(a <= b))                       \
  X(step, 2, choose(a > 0, splat(1), choose(a <= 0, b, a))) \
  X(leaky_relu, 2, choose(a < 0, a * b, a))                 \
  X(relu_gradient, 2, choose(b > 0, a, splat(0)))           \
  X(elu_gradient, 2, choose(b > 0, a, a * (b + 1)))         \
  X(sigmoid_gradient, 2, (a * (b * (1 - b))))               \
  X(tanh_gradient, 2, (a * (1 - b * b)))                    \
  X(select, 3, choose(a != 0, b, c))

typedef vec (*lane_function)(vec a, vec b, vec c);

// One input's part of a plane. When it does not vary along a row, one float serves the whole row.
typedef struct {
  const float *row;
  int32_t row_stride, varies;
} map_input;

INLINE vec read_input(map_input input, int is_used, int column, int count) {
  if (!is_used) return splat(0);
  if (!input.varies) return splat(*input.row);
  return count == LANES ? load(input.row + column) : load_first(input.row + column, count);
}

INLINE vec apply(lane_function function, int arity, map_input a, map_input b, map_input c, int column, int count) {
  return function(read_input(a, 1, column, count), read_input(b, arity > 1, column, count),
                  read_input(c, arity > 2, column, count));
}

INLINE void map_plane(lane_function function, int arity, float *out, const map_input in[3], int rows, int columns) {
  map_input a = in[0], b = in[1], c = in[2];
  for (int row = 0; row < rows; row++) {
    int column = 0;
    for (; column + LANES <= columns; column += LANES)
      store(out + column, apply(function, arity, a, b, c, column, LANES));
    if (column < columns)
      store_first(out + column, apply(function, arity, a, b, c, column, columns - column), columns - column);
    out += columns;
    a.row += a.row_stride;
    b.row += b.row_stride;
    c.row += c.row_stride;
  }
}

#define DEFINE_PLANE(name, arity, value)                                               \
  INLINE vec lanes_##name(vec a, vec b, vec c) { return (void)b, (void)c, value; }     \
  static void plane_##name(float *out, const map_input in[3], int rows, int columns) { \
    map_plane(lanes_##name, arity, out, in, rows, columns);                            \
  }
MAP_FUNCTIONS(DEFINE_PLANE)

#define LIST_PLANE(name, arity, value) plane_##name,
static void (*const planes[])(float *, const map_input[3], int, int) = {MAP_FUNCTIONS(LIST_PLANE)};

static void run_map(float *heap, const map_instruction *map) {
  int rows = map->shape[ROWS], columns = map->shape[COLUMNS];
  int32_t index[ROWS] = {0};
  float *out = heap + map->out;
  do {
    map_input in[3];
    for (int i = 0; i < 3; i++) {
      const operand *input = &map->inputs[i];
      in[i] = (map_input){plane_of(heap, input, index), input->strides[ROWS], input->strides[COLUMNS]};
    }
    planes[map->function](out, in, rows, columns);
    out += rows * columns;
  } while (next_plane(index, map->shape));
}
