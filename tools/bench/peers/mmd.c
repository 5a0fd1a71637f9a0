// The simulated MMD loss, and its gradient, of g-and-k plus normal noise of sd 0.1. It is at a = 3, b = 1, g = 2 and
// k = 0.5 with a length scale of 1, from as many fixed draws as the engine takes. Usage: mmd TABLE.csv
#include "peer.h"

enum { DRAWS = 1 << 16 };
static int n, lines;
static double *observed, *noise[2], *blur[2], *spread[2]; // spread is log(1 + noise²)
static double a = 3, b = 1, g = 2, k = 0.5;

typedef struct {
  vec value, by_b, by_g, by_k;
} draw;

static inline draw simulate(int set, int i) {
  vec e = at(noise[set] + i), stretch = at(spread[set] + i), tail = vexp(k * stretch) * e;
  vec tanh = 1 - 2 / (vexp(g * e) + 1), shape = (1 + 0.8 * tanh) * tail;
  return (draw){a + b * shape + at(blur[set] + i), shape, (0.4 * b) * (1 - tanh * tanh) * e * tail, b * shape * stretch};
}

static double loss(double *last) {
  vec pairs[4] = {0}, data[5] = {0};
  for (int i = 0; i < DRAWS / 2; i += 2) {
    draw u = simulate(0, i), v = simulate(1, i);
    vec gap = u.value - v.value, kernel = vexp(-0.5 * gap * gap), slope = gap * kernel;
    pairs[0] += kernel, pairs[1] -= slope * (u.by_b - v.by_b), pairs[2] -= slope * (u.by_g - v.by_g), pairs[3] -= slope * (u.by_k - v.by_k);
  }
  for (int i = 0; i < lines; i += 2) {
    draw u = simulate(0, i);
    vec gap = u.value - at(observed + i), kernel = vexp(-0.5 * gap * gap), slope = gap * kernel;
    data[0] += kernel, data[1] -= slope * u.by_b, data[2] -= slope * u.by_g, data[3] -= slope * u.by_k, data[4] -= slope;
  }
  static volatile double totals[5];
  for (int m = 0; m < 5; m++) totals[m] = n * ((m < 4 ? lanes(pairs[m]) / (DRAWS / 2) : 0) - 2 * lanes(data[m]) / lines);
  *last = totals[3];
  return totals[0];
}

static double normal(void) { return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48()); }

int main(int argc, char **argv) {
  int columns;
  double *table = read_table(argv[1], &n, &columns);
  lines = DRAWS / n * n, observed = zeros(DRAWS);
  for (int i = 0; i < DRAWS; i++) observed[i] = table[i % n];
  for (int set = 0; set < 2; set++) {
    noise[set] = zeros(DRAWS), blur[set] = zeros(DRAWS), spread[set] = zeros(DRAWS);
    for (int i = 0; i < DRAWS; i++) {
      noise[set][i] = normal(), blur[set][i] = 0.1 * normal();
      spread[set][i] = log1p(noise[set][i] * noise[set][i]);
    }
  }
  stopwatch(loss);
}
