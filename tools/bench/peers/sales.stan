// The DFD loss of com-poisson, over the distinct counts and their frequencies.
data {
  int n;
  vector[n] x;
  vector[n] frequency;
  real rate;
}
transformed data {
  vector[n] log_x;
  vector[n] log_next = log1p(x);
  vector[n] above_zero;
  for (i in 1:n) {
    log_x[i] = log(fmax(x[i], 1));
    above_zero[i] = frequency[i] * (x[i] > 0);
  }
}
parameters {
  real<lower=0> lambda;
  real<lower=0> nu;
}
model {
  lambda ~ chi_square(3);
  nu ~ chi_square(3);
  target += -rate * (dot_product(above_zero, exp(2 * nu * log_x)) / square(lambda)
                     - 2 * dot_product(frequency, exp(nu * log_next)) / lambda);
}
