// The dfd loss of cmp-graphical.
data {
  int n, d;
  matrix[n, d] x, above_zero, log_x, log_next;
}
transformed data {
  int edges = (d * (d - 1)) %/% 2;
}
parameters {
  row_vector[d] a;
  vector<lower=0>[edges] b;
  vector<lower=0>[d] c;
}
model {
  matrix[d, d] coupling = rep_matrix(0, d, d);
  int e = 0;
  for (j in 1:(d - 1)) for (k in (j + 1):d) {
    e += 1;
    coupling[j, k] = square(b[e]);
    coupling[k, j] = coupling[j, k];
  }
  matrix[n, d] field = x * coupling - rep_matrix(a, n);
  a ~ std_normal();
  b ~ normal(0, 1.0 / edges);
  c ~ std_normal();
  target += 2 * sum(exp(field + diag_post_multiply(log_next, square(c))))
            - sum(above_zero .* exp(2 * (field + diag_post_multiply(log_x, square(c)))));
}
