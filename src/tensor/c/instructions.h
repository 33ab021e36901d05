// A program is a list of instructions, each a header and then one of these structures. Addresses and
// strides count floats from the start of the heap. ../program/instructions.ts writes them.
#pragma once
#include <stdint.h>

typedef int32_t address;

enum kind { MAP, COPY, REDUCE, PRODUCT, GATHER, SCATTER, NOISE, ADAM };
enum status { OK, BAD_INDEX, BAD_INSTRUCTION };

typedef struct {
  int32_t kind, words;
} header;

#define RANK 6

// An array of RANK dimensions, the slowest first, whose shape its instruction gives.
typedef struct {
  address start;
  int32_t strides[RANK];
} operand;

// out = function(inputs). `out` is dense, and the last stride of each input is 0 or 1.
typedef struct {
  int32_t function, shape[RANK];
  address out;
  operand inputs[3];
} map_instruction;

typedef struct {
  int32_t shape[RANK];
  operand out, in;
} copy_instruction;

// From a dense [outer, length, inner] to [outer, inner].
typedef struct {
  int32_t function, outer, length, inner;
  address out, in;
} reduce_instruction;

// One index of a product, which runs over three nested axes.
typedef struct {
  int32_t sizes[3], strides[3];
} axes;

// For each batch, out[i, j] = addend[i, j] + the sum over k of left[i, k] * right[k, j]. As i and k each run
// over three strided axes, this is a matrix product, a convolution or either gradient of one.
typedef struct {
  address out, left, right;
  address addend;           // negative when there is none
  int32_t addend_has_rows;  // 1 if it is laid out as `out` is; 0 if it is one row, a bias
  int32_t batches, out_batch_stride, left_batch_stride, right_batch_stride;
  axes out_rows, left_rows, left_depth;
  int32_t columns, right_stride;
} product_instruction;

// GATHER: out[o, i, :] = in[o, indices[i], :]. SCATTER: out[o, indices[i], :] += in[o, i, :], from zero.
typedef struct {
  int32_t outer, count, limit, inner;
  address out, in, indices;
} index_instruction;

// Uniform numbers that depend only on their position, the stream and the two floats at `key`.
typedef struct {
  int32_t count, stream;
  address out, key;
} noise_instruction;

typedef struct {
  int32_t count;
  address weights, first_moment, second_moment, gradient;
  address gradient_scale, step_size, second_correction, decay;  // one float each
  float first_rate, second_rate, epsilon;
} adam_instruction;

// The floats at the start of the heap that a kernel may use as it likes.
#define SCRATCH_FLOATS (384 * 256)
