// One pass of Adam or AdamW over a weight array, in place.
#include "instructions.h"
#include "vector.h"

typedef struct {
  float *weights, *first_moment, *second_moment;
  const float *gradient;
  float gradient_scale, step_size, second_correction, decay, first_rate, second_rate, epsilon;
} adam_pass;

// The moments of a dead unit decay for ever, and denormal numbers are very slow on some processors.
INLINE vec flushed(vec x) { return choose(absolute(x) < 1e-30f, splat(0), x); }

INLINE void update_weights(adam_pass pass, int at, int count) {
  vec gradient = load_first(pass.gradient + at, count) * pass.gradient_scale;
  vec first = load_first(pass.first_moment + at, count), second = load_first(pass.second_moment + at, count);
  first = flushed(first + pass.first_rate * (gradient - first));
  second = flushed(second + pass.second_rate * (gradient * gradient - second));
  vec step = pass.step_size * first / (square_root(second) * pass.second_correction + pass.epsilon);
  store_first(pass.first_moment + at, first, count);
  store_first(pass.second_moment + at, second, count);
  store_first(pass.weights + at, load_first(pass.weights + at, count) * pass.decay - step, count);
}

static void run_adam(float *heap, const adam_instruction *adam) {
  adam_pass pass = {
      .weights = heap + adam->weights,
      .first_moment = heap + adam->first_moment,
      .second_moment = heap + adam->second_moment,
      .gradient = heap + adam->gradient,
      .gradient_scale = heap[adam->gradient_scale],
      .step_size = heap[adam->step_size],
      .second_correction = heap[adam->second_correction],
      .decay = heap[adam->decay],
      .first_rate = adam->first_rate,
      .second_rate = adam->second_rate,
      .epsilon = adam->epsilon,
  };
  int count = adam->count, at = 0;
  for (; at + LANES <= count; at += LANES) update_weights(pass, at, LANES);
  if (at < count) update_weights(pass, at, count - at);
}
