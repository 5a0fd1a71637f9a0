// What the C peers share: vectors, a vector exp, a CSV reader and the stopwatch.
#include <immintrin.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Vectors are the widest that the machine has with -DFULL_WIDTH, and otherwise WebAssembly's.
#if defined FULL_WIDTH && defined __AVX512F__
#define LANES 8
#define MM(operation) _mm512_##operation##_pd
#elif defined FULL_WIDTH && defined __AVX2__
#define LANES 4
#define MM(operation) _mm256_##operation##_pd
#else
#define LANES 2
#define MM(operation) _mm_##operation##_pd
#endif
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef unsigned long long bits __attribute__((vector_size(8 * LANES)));

static inline vec all(double x) { return MM(set1)(x); }
static inline vec at(const double *p) { return MM(loadu)(p); }
static inline void put(double *p, vec v) { MM(storeu)(p, v); }
static inline double lanes(vec v) {
  double sum = v[0];
  for (int lane = 1; lane < LANES; lane++) sum += v[lane];
  return sum;
}
static void *zeros(size_t count) {
  size_t size = (count / 8 + 2) * 64;
  return memset(aligned_alloc(64, size), 0, size);
}

// An exp that is right to about 2 ulp, in two halves. A loop that runs one half at a time keeps the processor busier.
typedef struct {
  vec scale, rest;
} reduced;

static inline reduced reduce(vec x) {
  x = MM(min)(all(709), MM(max)(all(-708), x));
  vec shifted = x * M_LOG2E + (0x1.8p52 + 1023), k = shifted - (0x1.8p52 + 1023);
  return (reduced){(vec)((bits)shifted << 52), x - k * 0x1.62e42feep-1 - k * 0x1.a39ef35793c76p-33};
}

static inline vec finish(reduced x) {
  vec square = x.rest * x.rest, even = (square + 112.03018222553312) * square + 1008.2982749302679;
  vec odd = ((square * 0.0333185527533003 + 14.00266299067279) * square + 504.14913746513395) * x.rest;
  return (even + odd) / (even - odd) * x.scale;
}

enum { STAGE = 64 }; // rows for which one stage of a loop runs before the next
#define EACH_IN_STAGE(first, rows) for (int i = first, v = 0; i < first + STAGE && i < rows; i += LANES, v++)

// Reads a CSV of numbers under one header line, by row.
static double *read_table(const char *path, int *rows, int *columns) {
  FILE *file = fopen(path, "r");
  *columns = 1;
  for (int c; (c = fgetc(file)) != '\n';) *columns += c == ',';
  size_t count = 0, room = 1024;
  double *values = malloc(room * sizeof(double));
  while (fscanf(file, "%lf,", values + count) == 1)
    if (++count == room) values = realloc(values, (room *= 2) * sizeof(double));
  *rows = count / *columns;
  return values;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec * 1e-9;
}

// Prints the seconds of one call in the fastest round, its value, and the last element of its gradient.
static void stopwatch(double (*work)(double *last)) {
  double best = 1e9, value = 0, last = 0, begun = now();
  for (int round = 0; round < 3 || now() - begun < 1; round++) {
    double start = now(), calls = 0;
    for (; now() - start < 0.002; calls++) value = work(&last);
    best = fmin(best, (now() - start) / calls);
  }
  printf("%.9g %.17g %.17g\n", best, value, last);
}
