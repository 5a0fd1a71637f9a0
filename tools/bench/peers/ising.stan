// The DFD loss of ising-grid. agreement is each spin times the sum of its neighbours, computed beforehand.
// The benchmark runs it on every spin with weights of 1, and again with equal values counted by hand.
data {
  int n;
  vector[n] agreement;
  vector[n] weight;
  real rate;
}
parameters {
  real<lower=0> temperature;
}
model {
  temperature ~ chi_square(3);
  target += -rate * (dot_product(weight, exp(agreement * (-4 / temperature)))
                     - 2 * dot_product(weight, exp(agreement * (2 / temperature))));
}
