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

// Fills one stage's draws.
static inline void simulate(draw *out, int set, int first, int rows) {
  reduced parts[STAGE / LANES][2];
  vec powers[STAGE / LANES][2];
  EACH_IN_STAGE(first, rows) parts[v][0] = reduce(k * at(spread[set] + i)), parts[v][1] = reduce(g * at(noise[set] + i));
  EACH_IN_STAGE(first, rows) powers[v][0] = finish(parts[v][0]), powers[v][1] = finish(parts[v][1]);
  EACH_IN_STAGE(first, rows) {
    vec e = at(noise[set] + i), tail = powers[v][0] * e, tanh = 1 - 2 / (powers[v][1] + 1), shape = (1 + 0.8 * tanh) * tail;
    out[v] = (draw){a + b * shape + at(blur[set] + i), shape, (0.4 * b) * (1 - tanh * tanh) * e * tail, b * shape * at(spread[set] + i)};
  }
}

static double loss(double *last) {
  vec pairs[4] = {0}, data[5] = {0}, gap[STAGE / LANES];
  draw x[STAGE / LANES], y[STAGE / LANES];
  reduced parts[STAGE / LANES];
  for (int first = 0; first < DRAWS / 2; first += STAGE) {
    simulate(x, 0, first, DRAWS / 2), simulate(y, 1, first, DRAWS / 2);
    EACH_IN_STAGE(first, DRAWS / 2) gap[v] = x[v].value - y[v].value, parts[v] = reduce(-0.5 * gap[v] * gap[v]);
    EACH_IN_STAGE(first, DRAWS / 2) {
      vec kernel = finish(parts[v]), slope = gap[v] * kernel;
      pairs[0] += kernel, pairs[1] -= slope * (x[v].by_b - y[v].by_b);
      pairs[2] -= slope * (x[v].by_g - y[v].by_g), pairs[3] -= slope * (x[v].by_k - y[v].by_k);
    }
  }
  for (int first = 0; first < lines; first += STAGE) {
    simulate(x, 0, first, lines);
    EACH_IN_STAGE(first, lines) gap[v] = x[v].value - at(observed + i), parts[v] = reduce(-0.5 * gap[v] * gap[v]);
    EACH_IN_STAGE(first, lines) {
      vec kernel = finish(parts[v]), slope = gap[v] * kernel;
      data[0] += kernel, data[1] -= slope * x[v].by_b, data[2] -= slope * x[v].by_g, data[3] -= slope * x[v].by_k, data[4] -= slope;
    }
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
