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

// A degree-11 polynomial after range reduction, right to about 2 ulp.
static inline vec vexp(vec x) {
  x = _mm_min_pd(both(709), _mm_max_pd(both(-708), x));
  vec shifted = x * M_LOG2E + (0x1.8p52 + 1023), k = shifted - (0x1.8p52 + 1023);
  vec r = x - k * 0x1.62e42feep-1 - k * 0x1.a39ef35793c76p-33, r2 = r * r, r4 = r2 * r2;
  vec low = (1 + r) + r2 * (0.5000000000000001 + r * 0.16666666666666669);
  vec middle = (0.041666666666624164 + r * 0.008333333333330065) + r2 * (0.0013888888917196719 + r * 0.00019841269863040545);
  vec high = (2.4801521322368692e-05 + r * 2.7557268480310024e-06) + r2 * (2.7620075879983367e-07 + r * 2.5100375832561234e-08);
  return (low + r4 * (middle + r4 * high)) * (vec)_mm_slli_epi64((__m128i)shifted, 52);
}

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
