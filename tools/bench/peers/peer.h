// What the C peers share: two-lane vectors, a vector exp, a CSV reader and the stopwatch.
#include <immintrin.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef __m128d vec;

static inline vec both(double x) { return _mm_set1_pd(x); }
static inline double lanes(vec v) { return v[0] + v[1]; }
static inline vec at(const double *p) { return _mm_loadu_pd(p); }
static void *zeros(size_t count) { return calloc(count + 2, sizeof(vec)); }

// An exp that is right to about 2 ulp, in two halves. A loop that runs one half at a time keeps the processor busier.
typedef struct {
  vec scale, rest;
} reduced;

static inline reduced reduce(vec x) {
  x = _mm_min_pd(both(709), _mm_max_pd(both(-708), x));
  vec shifted = x * M_LOG2E + (0x1.8p52 + 1023), k = shifted - (0x1.8p52 + 1023);
  return (reduced){(vec)_mm_slli_epi64((__m128i)shifted, 52), x - k * 0x1.62e42feep-1 - k * 0x1.a39ef35793c76p-33};
}

static inline vec finish(reduced x) {
  vec square = x.rest * x.rest, even = (square + 112.03018222553312) * square + 1008.2982749302679;
  vec odd = ((square * 0.0333185527533003 + 14.00266299067279) * square + 504.14913746513395) * x.rest;
  return (even + odd) / (even - odd) * x.scale;
}

enum { STAGE = 64 }; // rows for which one stage of a loop runs before the next
#define EACH_IN_STAGE(first, rows) for (int i = first, v = 0; i < first + STAGE && i < rows; i += 2, v++)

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
