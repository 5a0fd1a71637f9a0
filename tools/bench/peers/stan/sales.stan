// The dfd loss of com-poisson, over the distinct counts and their frequencies.
data {
  int n;
  vector[n] frequency, above_zero, log_x, log_next;
}
parameters {
  real<lower=0> lambda, nu;
}
model {
  lambda ~ chi_square(3);
  nu ~ chi_square(3);
  target += 2 * dot_product(frequency, exp(nu * log_next)) / lambda
            - dot_product(above_zero, exp(2 * nu * log_x)) / square(lambda);
}
