data {
  int n, p;
  matrix[n, p] z;
  array[n] int y;
}
parameters {
  vector[p] b;
}
model {
  b ~ normal(0, 2.5);
  y ~ bernoulli_logit_glm(z, 0, b);
}
