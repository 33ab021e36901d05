// The vector type of this build, and the few operations that C's vector extensions lack.
#pragma once
#include <stdint.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 16
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 8
#elif defined(__aarch64__)
#include <arm_neon.h>
#define LANES 4
#else
#define LANES 4
#endif

#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

typedef float vec __attribute__((vector_size(LANES * 4)));
typedef float unaligned_vec __attribute__((vector_size(LANES * 4), aligned(4), may_alias));
// A comparison gives a mask: all ones in the lanes where it holds.
typedef int32_t mask __attribute__((vector_size(LANES * 4)));
typedef uint32_t bits __attribute__((vector_size(LANES * 4)));

INLINE int smaller(int a, int b) { return a < b ? a : b; }
INLINE int divide_up(int a, int b) { return (a + b - 1) / b; }

INLINE vec splat(float x) { return x - (vec){0}; }
INLINE vec load(const float *from) { return *(const unaligned_vec *)from; }
INLINE void store(float *to, vec x) { *(unaligned_vec *)to = x; }

INLINE mask lane_numbers(void) {
  mask numbers = {0};
  UNROLL for (int lane = 0; lane < LANES; lane++) numbers[lane] = lane;
  return numbers;
}

// Reads `count` floats, from 1 to LANES, and touches no memory past them. The other lanes are zero.
INLINE vec load_first(const float *from, int count) {
#if defined(__AVX512F__)
  return _mm512_maskz_loadu_ps((__mmask16)((1u << count) - 1), from);
#elif defined(__AVX2__)
  return _mm256_maskload_ps(from, (__m256i)(lane_numbers() < count));
#else
  if (count == LANES) return load(from);
  return (vec){from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
#endif
}

INLINE void store_first(float *to, vec x, int count) {
#if defined(__AVX512F__)
  _mm512_mask_storeu_ps(to, (__mmask16)((1u << count) - 1), x);
#else
  if (count == LANES) store(to, x);
  else UNROLL for (int lane = 0; lane < LANES - 1; lane++) if (lane < count) to[lane] = x[lane];
#endif
}

INLINE vec choose(mask where, vec yes, vec no) { return (vec)((where & (mask)yes) | (~where & (mask)no)); }
INLINE vec one_where(mask where) { return (vec)(where & (mask)splat(1)); }
INLINE vec absolute(vec x) { return (vec)((mask)x & INT32_MAX); }
INLINE vec with_sign_of(vec size, vec sign) { return (vec)((mask)absolute(size) | ((mask)sign & INT32_MIN)); }
INLINE vec to_float(mask whole) { return __builtin_convertvector(whole, vec); }

// Both give NaN when either input is NaN, so that a diverging loss cannot hide.
INLINE vec maximum(vec a, vec b) { return choose((a > b) | (a != a), a, b); }
INLINE vec minimum(vec a, vec b) { return choose((a < b) | (a != a), a, b); }

INLINE vec square_root(vec x) {
#if defined(__AVX512F__)
  return _mm512_sqrt_ps(x);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(x);
#elif defined(__aarch64__)
  return (vec)vsqrtq_f32((float32x4_t)x);
#elif defined(__wasm_simd128__)
  return __builtin_wasm_sqrt_f32x4(x);
#else
  UNROLL for (int lane = 0; lane < LANES; lane++) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
#endif
}
