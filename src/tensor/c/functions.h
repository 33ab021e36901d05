// Elementary functions on vectors, good to a few units in the last place.
#pragma once
#include "vector.h"

#define INFINITE __builtin_inff()
#define SMALLEST_NORMAL 1.17549435e-38f
// Adding this to a float below 2^22 rounds it, and leaves the whole number in the low bits.
#define ROUNDER 12582912.0f
// log 2 in two parts, the first short enough that its small multiples are exact.
#define LOG2_HIGH 0.693145751953125f
#define LOG2_LOW 1.42860682e-6f

// exp(x) = power * (1 + rest), for x from -87.3 to 88.3.
typedef struct {
  vec power, rest;
} exp_parts;

INLINE exp_parts split_exp(vec x) {
  vec shifted = x * 1.44269504f + ROUNDER;
  vec n = shifted - ROUNDER;
  vec r = x - n * LOG2_HIGH - n * LOG2_LOW;
  vec tail = 1 / 2.0f + r * (1 / 6.0f + r * (1 / 24.0f + r * (1 / 120.0f + r * (1 / 720.0f))));
  return (exp_parts){(vec)(((bits)shifted + 127) << 23), r + r * r * tail};
}

INLINE vec exponential(vec x) {
  exp_parts parts = split_exp(x);
  vec value = choose(x < -87.3f, splat(0), parts.power * (1 + parts.rest));
  return choose(x > 88.3f, splat(INFINITE), value);
}

// exp(x) - 1 for x <= 0, without cancellation near 0.
INLINE vec expm1_of_negative(vec x) {
  exp_parts parts = split_exp(x);
  return choose(x < -30.0f, splat(-1), parts.power * parts.rest + (parts.power - 1));
}

INLINE vec logarithm(vec x) {
  // x = 2^n m with m between sqrt(1/2) and sqrt(2); then log m = 2 atanh((m - 1) / (m + 1)).
  mask n = (mask)((bits)x - 0x3f3504f3u) >> 23;
  vec m = (vec)((bits)x - ((bits)n << 23));
  vec s = (m - 1) / (m + 1), s2 = s * s;
  vec of_m = 2 * s * (1 + s2 * (1 / 3.0f + s2 * (1 / 5.0f + s2 * (1 / 7.0f + s2 * (1 / 9.0f)))));
  vec value = to_float(n) * LOG2_HIGH + (of_m + to_float(n) * LOG2_LOW);
  value = choose(x < SMALLEST_NORMAL, splat(-INFINITE), value);
  value = choose(x == INFINITE, x, value);
  return choose(x >= 0, value, splat(__builtin_nanf("")));
}

INLINE vec log_one_plus(vec x) {
  // The quotient undoes the rounding of 1 + x.
  vec sum = 1 + x;
  return choose((sum == 1) | (x == INFINITE), x, logarithm(sum) * (x / (sum - 1)));
}

INLINE vec hyperbolic_tangent(vec x) {
  vec e = expm1_of_negative(-2 * absolute(x));
  return with_sign_of(e / (2 + e), x);
}

INLINE vec softplus(vec x) { return maximum(x, splat(0)) + log_one_plus(exponential(-absolute(x))); }

// sin(x + phase * pi), for |x| up to about 100,000.
INLINE vec shifted_sine(vec x, float phase) {
  vec shifted = (x * 0.318309886f + phase) + ROUNDER;
  vec n = (shifted - ROUNDER) - phase;
  vec r = x - n * 3.140625f - n * 9.67502594e-4f - n * 1.50995799e-7f, r2 = r * r;
  vec tail = 1 / 362880.0f + r2 * (-1 / 39916800.0f + r2 * (1 / 6227020800.0f));
  vec value = r + r * r2 * (-1 / 6.0f + r2 * (1 / 120.0f + r2 * (-1 / 5040.0f + r2 * tail)));
  return (vec)((bits)value ^ ((bits)shifted << 31));
}

INLINE vec truncated(vec x) {
  // From 2^23 up, every float is whole already.
  mask has_fraction = absolute(x) < 8388608.0f;
  return choose(has_fraction, to_float(__builtin_convertvector(choose(has_fraction, x, splat(0)), mask)), x);
}

INLINE vec rounded_down(vec x) { return truncated(x) - one_where(truncated(x) > x); }

INLINE vec power(vec base, vec exponent) {
  vec size = exponential(exponent * logarithm(absolute(base)));
  mask is_whole = truncated(exponent) == exponent;
  mask is_even = truncated(exponent / 2) == exponent / 2;
  vec of_negative = choose(is_whole, choose(is_even, size, -size), splat(__builtin_nanf("")));
  return choose(exponent == 0, splat(1), choose(base < 0, of_negative, size));
}
