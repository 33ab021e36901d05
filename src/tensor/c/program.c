// Runs a list of instructions. The build compiles this file once for each instruction set, with RUN_PROGRAM
// as the name of its one export. The kernels are included, not linked, so that each build has its own.
#include "adam.c"
#include "copy.c"
#include "index.c"
#include "map.c"
#include "noise.c"
#include "product.c"
#include "reduce.c"

static enum status run_instruction(float *heap, enum kind kind, const void *instruction) {
  switch (kind) {
    case MAP: run_map(heap, instruction); return OK;
    case COPY: run_copy(heap, instruction); return OK;
    case REDUCE: run_reduce(heap, instruction); return OK;
    case PRODUCT: run_product(heap, instruction); return OK;
    case GATHER: return run_gather(heap, instruction);
    case SCATTER: return run_scatter(heap, instruction);
    case NOISE: run_noise(heap, instruction); return OK;
    case ADAM: run_adam(heap, instruction); return OK;
  }
  return BAD_INSTRUCTION;
}

// The heap is aligned to 64 bytes, and the program lies in it, from `start` to `end`.
int32_t RUN_PROGRAM(float *heap, address start, address end) {
  for (address at = start; at < end;) {
    const header *next = (const header *)(heap + at);
    enum status status = run_instruction(heap, (enum kind)next->kind, next + 1);
    if (status != OK) return status;
    at += next->words;
  }
  return OK;
}
