// A normal regression of n rows, from their triangular factor.
data {
  int n, p, cauchy;
  matrix[p + 1, p] z;
  vector[p + 1] y;
  vector[p] centre, scale;
  real sigma_scale;
}
parameters {
  vector[p] b;
  real<lower=0> sigma;
}
model {
  b ~ normal(centre, scale);
  if (cauchy) sigma ~ cauchy(0, sigma_scale);
  else sigma ~ normal(0, sigma_scale);
  y ~ normal(z * b, sigma);
  target += (p + 1 - n) * log(sigma);
}
