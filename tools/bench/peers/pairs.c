// The pass over pairs that reduces the KSD of exponential-graphical to its quadratic, with a length scale of 1.
// It then gives the loss with every parameter at 0.1. Usage: pairs TABLE.csv
// With -DPLAIN it is an ordinary loop over the pairs, left to the compiler.
#include "peer.h"

enum { D = 11, P = D * (D + 1) / 2 + 1, BLOCK = 32, TILE = 512 };
static int n, stride, column_of[D][D];
static double *x, *z, *f; // positions, positions times the kernel's precision, and the score's features
static double q[P][P], linear[P], constant;

// Adds one row's products to the quadratic. applied is the kernel applied to each feature.
static void add_row(const double *features, int step, const double *applied) {
  for (int c = 0; c < D; c++)
    for (int s = 0; s <= D; s++)
      for (int t = 0; t <= D; t++) {
        int own = s < D ? column_of[c][s] : P - 1, other = t < D ? column_of[c][t] : P - 1;
        q[own][other] += 2 * features[own * step] * applied[other];
      }
}

static void add_cross(const double *features, int step, int c, double cross) {
  for (int s = 0; s <= D; s++) linear[s < D ? column_of[c][s] : P - 1] += cross * features[(s < D ? column_of[c][s] : P - 1) * step];
}

#ifdef PLAIN
#define PLACE(column, row, width) ((row) * (width) + (column))

static void pass(double *cross) {
  for (int i = 0; i < n; i++) {
    double applied[P] = {0};
    for (int j = 0; j <= i; j++) {
      double apart[D], base = 1, curved = 0;
      for (int c = 0; c < D; c++) {
        apart[c] = z[i * D + c] - z[j * D + c];
        base += (x[i * D + c] - x[j * D + c]) * apart[c], curved += apart[c] * apart[c];
      }
      double power = 1 / sqrt(base), k = j < i ? power : power / 2, slope = k * power * power;
      constant += 2 * slope * (D - 3 * curved * power * power);
      for (int c = 0; c < D; c++) cross[i * D + c] += slope * apart[c], cross[j * D + c] -= slope * apart[c];
      for (int t = 0; t < P; t++) applied[t] += k * f[j * P + t];
    }
    add_row(f + i * P, 1, applied);
  }
  for (int i = 0; i < n; i++)
    for (int c = 0; c < D; c++) add_cross(f + i * P, 1, c, cross[i * D + c]);
}
#else
#define PLACE(column, row, width) ((column) * stride + (row))

static void pass(double *cross) {
  static double k[BLOCK][TILE + 8] __attribute__((aligned(64))), applied[BLOCK][P + 1];
  for (int first = 0; first < n; first += BLOCK) {
    memset(applied, 0, sizeof applied);
    for (int start = 0, width; start <= first; start += width) {
      double share = start < first ? 1 : 0.5; // the block against itself holds both orders of each pair
      width = start < first ? (first - start < TILE ? first - start : TILE) : BLOCK;
      for (int r = 0, i = first; r < BLOCK; r++, i++) {
        vec own[D] = {0}, total = all(0), weight = all(i < n ? share : 0);
        for (int j = start; j < start + width; j += LANES) {
          vec apart[D], base = all(1), curved = all(0);
          for (int c = 0; c < D; c++) {
            apart[c] = z[c * stride + i] - at(z + c * stride + j);
            base += (x[c * stride + i] - at(x + c * stride + j)) * apart[c], curved += apart[c] * apart[c];
          }
          vec power = 1 / MM(sqrt)(base), inverse = power * power, kernel = weight * at(f + (P - 1) * stride + j) * power, slope = kernel * inverse;
          total += slope * ((double)D - 3 * curved * inverse);
          for (int c = 0; c < D; c++) {
            own[c] += slope * apart[c];
            put(cross + c * stride + j, at(cross + c * stride + j) - slope * apart[c]);
          }
          put(k[r] + j - start, kernel);
        }
        constant += 2 * lanes(total);
        for (int c = 0; c < D; c++) cross[c * stride + i] += lanes(own[c]);
      }
      for (int r = 0; r < BLOCK; r += 2)
        for (int t = 0; t < P; t += 4) {
          vec sums[8] = {0};
          for (int j = 0; j < width; j += LANES)
            for (int m = 0; m < 8; m++) sums[m] += at(k[r + m / 4] + j) * at(f + (t + m % 4) * stride + start + j);
          for (int m = 0; m < 8; m++) applied[r + m / 4][t + m % 4] += lanes(sums[m]);
        }
    }
    for (int r = 0; r < BLOCK; r++) add_row(f + first + r, stride, applied[r]);
  }
  for (int i = 0; i < n; i++)
    for (int c = 0; c < D; c++) add_cross(f + i, stride, c, cross[c * stride + i]);
}
#endif

static double loss(double *last) {
  double *cross = zeros(stride * D), value = 0;
  memset(q, 0, sizeof q), memset(linear, 0, sizeof linear), constant = 0;
  pass(cross);
  free(cross);
  *last = 2 * linear[P - 2] / n;
  for (int s = 0; s < P; s++) {
    double own = s < P - 1 ? 0.1 : 1;
    value += 2 * linear[s] * own, *last += (q[P - 2][s] + q[s][P - 2]) * own / n;
    for (int t = 0; t < P; t++) value += own * q[s][t] * (t < P - 1 ? 0.1 : 1);
  }
  return (value + constant) / n;
}

int main(int argc, char **argv) {
  int columns;
  double *table = read_table(argv[1], &n, &columns);
  stride = (n + BLOCK - 1) / BLOCK * BLOCK + 8;
  x = zeros(stride * D), z = zeros(stride * D), f = zeros(stride * (P + 1));
  for (int j = 0, e = D; j < D; j++) {
    column_of[j][j] = j;
    for (int k = j + 1; k < D; k++) column_of[j][k] = column_of[k][j] = e++;
  }
  for (int i = 0; i < n; i++) {
    f[PLACE(P - 1, i, P)] = 1;
    for (int j = 0; j < D; j++) {
      x[PLACE(j, i, D)] = z[PLACE(j, i, D)] = log(table[i * D + j]);
      for (int k = j; k < D; k++) f[PLACE(column_of[j][k], i, P)] = -table[i * D + j] * (k == j ? 1 : table[i * D + k]);
    }
  }
  stopwatch(loss);
}
