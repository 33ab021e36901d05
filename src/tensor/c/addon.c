// The Node-API face of the native kernels. JavaScript owns the heap, because Electron forbids external buffers.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdint.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

typedef int32_t runner(float *heap, int32_t start, int32_t end);

typedef struct {
  const char *name;
  runner *run;
} instruction_set;

#if defined(__x86_64__)
#include <xmmintrin.h>
runner run_avx512, run_avx2, run_portable;
static instruction_set sets[] = {{"avx512", run_avx512}, {"avx2", run_avx2}, {"portable", run_portable}};

static int is_supported(runner *run) {
  if (run == run_portable) return 1;
  int has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (run == run_avx2) return has_avx2;
  return has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512vl");
}

// Denormal numbers are treated as zero while kernels run, as they can be a hundred times slower.
static int32_t run_flushing(runner *run, float *heap, int32_t start, int32_t end) {
  unsigned int control = _mm_getcsr();
  _mm_setcsr(control | 0x8040);
  int32_t status = run(heap, start, end);
  _mm_setcsr(control);
  return status;
}
#else
runner run_portable;
#ifdef __aarch64__
static instruction_set sets[] = {{"neon", run_portable}};
#else
static instruction_set sets[] = {{"portable", run_portable}};
#endif

static int is_supported(runner *run) { return run == run_portable; }

static int32_t run_flushing(runner *run, float *heap, int32_t start, int32_t end) { return run(heap, start, end); }
#endif

// A call whose first argument is the heap.
typedef struct {
  napi_value arguments[3];
  float *heap;
  size_t length;
  void *data;
} heap_call;

static int read_call(napi_env env, napi_callback_info info, heap_call *call) {
  size_t count = 3;
  napi_typedarray_type type;
  if (napi_get_cb_info(env, info, &count, call->arguments, NULL, &call->data) == napi_ok &&
      napi_get_typedarray_info(env, call->arguments[0], &type, &call->length, (void **)&call->heap, NULL, NULL) ==
          napi_ok &&
      type == napi_float32_array)
    return 1;
  napi_throw_type_error(env, NULL, "The heap must be a Float32Array.");
  return 0;
}

static napi_value integer(napi_env env, int32_t value) {
  napi_value made = NULL;
  napi_create_int32(env, value, &made);
  return made;
}

// run(heap, start, end): the status of the program that lies there.
static napi_value run(napi_env env, napi_callback_info info) {
  heap_call call;
  int32_t start = -1, end = -1;
  if (!read_call(env, info, &call)) return NULL;
  napi_get_value_int32(env, call.arguments[1], &start);
  napi_get_value_int32(env, call.arguments[2], &end);
  if (start < 0 || end < start || (size_t)end > call.length || (uintptr_t)call.heap % 64 != 0) {
    napi_throw_range_error(env, NULL, "The program must lie within a heap that is aligned to 64 bytes.");
    return NULL;
  }
  return integer(env, run_flushing(((instruction_set *)call.data)->run, call.heap, start, end));
}

// floatsToAlignment(array): how many floats come before its first 64-byte boundary.
static napi_value floats_to_alignment(napi_env env, napi_callback_info info) {
  heap_call call;
  return read_call(env, info, &call) ? integer(env, (int32_t)(-(uintptr_t)call.heap % 64 / sizeof(float))) : NULL;
}

#ifdef __SANITIZE_ADDRESS__
// confine(heap, ranges): makes any access outside the ranges, which are pairs of start and length, a reported fault.
static napi_value confine(napi_env env, napi_callback_info info) {
  heap_call call;
  int32_t *ranges;
  size_t count;
  if (!read_call(env, info, &call)) return NULL;
  if (napi_get_typedarray_info(env, call.arguments[1], NULL, &count, (void **)&ranges, NULL, NULL) != napi_ok)
    return NULL;
  ASAN_POISON_MEMORY_REGION(call.heap, call.length * sizeof(float));
  for (size_t i = 0; i < count; i += 2)
    ASAN_UNPOISON_MEMORY_REGION(call.heap + ranges[i], ranges[i + 1] * sizeof(float));
  return NULL;
}
#endif

static void export_function(napi_env env, napi_value object, const char *name, napi_callback callback, void *data) {
  napi_value function;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, data, &function) == napi_ok)
    napi_set_named_property(env, object, name, function);
}

// `runners` has a function for each instruction set that this processor supports, the best first.
NAPI_MODULE_INIT() {
  napi_value runners;
  if (napi_create_object(env, &runners) != napi_ok) return NULL;
  for (size_t i = 0; i < sizeof sets / sizeof *sets; i++)
    if (is_supported(sets[i].run)) export_function(env, runners, sets[i].name, run, &sets[i]);
  napi_set_named_property(env, exports, "runners", runners);
  export_function(env, exports, "floatsToAlignment", floats_to_alignment, NULL);
#ifdef __SANITIZE_ADDRESS__
  export_function(env, exports, "confine", confine, NULL);
#endif
  return exports;
}
