// The beta-divergence loss of poisson-regression. Its integral is a sum over the counts 0 to top.
data {
  int n;
  int p;
  int top;
  matrix[n, p] z;
  vector[n] y;
  real power;
  real rate;
}
transformed data {
  vector[n] log_factorial = lgamma(y + 1);
  row_vector[top + 1] counts;
  vector[top + 1] factors;
  for (k in 0:top) {
    counts[k + 1] = (1 + power) * k;
    factors[k + 1] = exp(-(1 + power) * lgamma(k + 1));
  }
}
parameters {
  vector[p] beta;
}
model {
  vector[n] eta = z * beta;
  vector[n] mu = exp(eta);
  beta ~ normal(0, 1);
  target += -rate * (dot_product(exp(-(1 + power) * mu), exp(eta * counts) * factors)
                     - (1 + 1 / power) * sum(exp(power * (y .* eta - mu - log_factorial))));
}
