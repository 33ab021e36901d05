// Counter-based random numbers. ../noise.ts computes the same ones for other back ends.
#include "instructions.h"
#include "vector.h"

// The finaliser of MurmurHash3.
INLINE bits mix(bits x) {
  x = (x ^ (x >> 16)) * 0x85ebca6bu;
  x = (x ^ (x >> 13)) * 0xc2b2ae35u;
  return x ^ (x >> 16);
}

static void run_noise(float *heap, const noise_instruction *noise) {
  bits stream = mix((bits){0} + (uint32_t)noise->stream + 1);
  bits first = mix(stream + (uint32_t)heap[noise->key]), second = mix(first + (uint32_t)heap[noise->key + 1]);
  for (int i = 0; i < noise->count; i += LANES) {
    bits random = mix(mix((bits)lane_numbers() + (uint32_t)i + first) ^ second);
    // 23 bits and a half, so that the result is never 0 or 1.
    vec uniform = (to_float((mask)(random >> 9)) + 0.5f) * (1 / 8388608.0f);
    store_first(heap + noise->out + i, uniform, smaller(LANES, noise->count - i));
  }
}
