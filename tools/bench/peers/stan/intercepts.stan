// Varying intercepts on n rows, from the groups' means and the triangular factor of the scatter within them.
data {
  int n, p, groups;
  vector[groups] sizes, y_mean;
  matrix[groups, p] z_mean;
  matrix[p + 1, p] z;
  vector[p + 1] y;
}
parameters {
  real intercept;
  vector[p] b;
  real<lower=0> sigma, tau;
  vector[groups] level;
}
model {
  intercept ~ normal(0, 5);
  b ~ normal(0, 5);
  sigma ~ normal(0, 5);
  tau ~ normal(0, 5);
  level ~ normal(intercept, tau);
  real squares = dot_product(sizes, square(level + z_mean * b - y_mean)) + dot_self(z * b - y);
  target += -squares / (2 * square(sigma)) - n * log(sigma);
}
