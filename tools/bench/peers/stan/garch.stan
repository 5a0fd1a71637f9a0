data {
  int n;
  vector[n] y;
}
parameters {
  real mu;
  real<lower=0> alpha0;
  real<lower=0, upper=1> alpha1, part;
}
model {
  real beta1 = part * (1 - alpha1);
  vector[n] shock = alpha0 + alpha1 * square(y - mu);
  vector[n] v;
  v[1] = 0.25;
  for (t in 2:n) v[t] = shock[t - 1] + beta1 * v[t - 1];
  mu ~ normal(0, 1000);
  alpha0 ~ normal(0, 1000);
  alpha1 ~ beta(1, 2);
  y ~ normal(mu, sqrt(v));
}
