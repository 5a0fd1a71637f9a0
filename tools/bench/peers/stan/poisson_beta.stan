// The beta-divergence loss of poisson-regression. Its integral is a polynomial, over the counts 0 to top.
data {
  int n, p, top;
  real power;
  matrix[n, p] z;
  vector[n] y, log_factorial;
  vector[top + 1] factors;
}
parameters {
  vector[p] beta;
}
model {
  vector[n] eta = z * beta;
  vector[n] mu = exp(eta);
  vector[n] base = exp((1 + power) * eta);
  vector[n] series = rep_vector(factors[top + 1], n);
  for (k in 1:top) series = series .* base + factors[top + 1 - k];
  beta ~ std_normal();
  target += (1 + 1 / power) * sum(exp(power * (y .* eta - mu - log_factorial)))
            - dot_product(exp(-(1 + power) * mu), series);
}
