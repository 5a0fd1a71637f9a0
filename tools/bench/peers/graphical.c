// The DFD loss of cmp-graphical and its gradient, at a = 0.1, b = 0.02 and c = 0.4. Usage: graphical TABLE.csv
#include "peer.h"

enum { BLOCK = 8 * LANES }; // rows held in registers at once
static int n, d, stride;
static double *x, *log_x, *log_next, *above_zero, *present, *slope, *a, *b, *c, *coupling, *gradient;

static double loss(double *last) {
  for (int j = 0, e = 0; j < d; j++)
    for (int k = j + 1; k < d; k++, e++) coupling[j * d + k] = coupling[k * d + j] = b[e] * b[e];
  double *by_a = gradient, *by_coupling = gradient + d, *by_c = by_coupling + d * d;
  vec total = all(0);
  for (int j = 0; j < d; j++) {
    for (int i = 0; i < stride; i += BLOCK) {
      vec field[BLOCK / LANES];
      for (int v = 0; v < BLOCK / LANES; v++) field[v] = all(-a[j]);
      for (int k = 0; k < d; k++)
        if (k != j)
          for (int v = 0; v < BLOCK / LANES; v++) field[v] += coupling[j * d + k] * at(x + k * stride + i + LANES * v);
      memcpy(slope + i, field, sizeof field);
    }
    vec sum_a = all(0), sum_c = all(0), dispersion = all(c[j] * c[j]);
    const double *below = log_x + j * stride, *above = log_next + j * stride;
    for (int first = 0; first < n; first += STAGE) {
      reduced parts[STAGE / LANES][2];
      vec powers[STAGE / LANES][2];
      EACH_IN_STAGE(first, n) {
        parts[v][0] = reduce(2 * (at(slope + i) + dispersion * at(below + i)));
        parts[v][1] = reduce(at(slope + i) + dispersion * at(above + i));
      }
      EACH_IN_STAGE(first, n) powers[v][0] = finish(parts[v][0]), powers[v][1] = finish(parts[v][1]);
      EACH_IN_STAGE(first, n) {
        vec down = at(above_zero + j * stride + i) * powers[v][0], up = at(present + i) * powers[v][1];
        total += down - 2 * up;
        sum_a += down - up;
        sum_c += down * at(below + i) - up * at(above + i);
        put(slope + i, down - up);
      }
    }
    by_a[j] = -2 * lanes(sum_a);
    by_c[j] = 4 * c[j] * lanes(sum_c);
    for (int k = 0; k < d; k += 5) { // the number of columns is a multiple of 5
      vec sums[10] = {0};
      for (int i = 0; i < n; i += 2 * LANES)
        for (int m = 0; m < 10; m++) sums[m] += at(slope + i + m / 5 * LANES) * at(x + (k + m % 5) * stride + i + m / 5 * LANES);
      for (int m = 0; m < 5; m++) by_coupling[j * d + k + m] = lanes(sums[m] + sums[m + 5]);
    }
  }
  for (int j = 0, e = 0; j < d; j++)
    for (int k = j + 1; k < d; k++, e++) by_coupling[j * d + k] = 4 * b[e] * (by_coupling[j * d + k] + by_coupling[k * d + j]);
  *last = by_c[d - 1];
  return lanes(total);
}

int main(int argc, char **argv) {
  double *table = read_table(argv[1], &n, &d);
  stride = (n + BLOCK - 1) / BLOCK * BLOCK;
  x = zeros(stride * d), log_x = zeros(stride * d), log_next = zeros(stride * d), above_zero = zeros(stride * d);
  present = zeros(stride), slope = zeros(stride), coupling = zeros(d * d), gradient = zeros(d * d + 2 * d);
  a = zeros(d), b = zeros(d * d), c = zeros(d);
  for (int j = 0; j < d; j++) {
    a[j] = 0.1, c[j] = 0.4;
    for (int k = 0; k < d; k++) b[j * d + k] = 0.02;
    for (int i = 0; i < n; i++) {
      double value = x[j * stride + i] = table[i * d + j];
      log_x[j * stride + i] = log(fmax(value, 1)), log_next[j * stride + i] = log1p(value);
      above_zero[j * stride + i] = value > 0, present[i] = 1;
    }
  }
  stopwatch(loss);
}
