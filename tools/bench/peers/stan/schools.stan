data {
  int n;
  vector[n] y, se;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[n] raw;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  raw ~ std_normal();
  y ~ normal(mu + tau * raw, se);
}
