"""The same in NumPyro: four chains of 1,000 draws after 1,000, under wide priors."""

import sys

import jax
import numpyro
import numpyro.distributions as dist
import pandas as pd
from numpy.typing import ArrayLike
from numpyro.infer import MCMC, NUTS


def line(speed: ArrayLike, distance: ArrayLike) -> None:
    intercept = numpyro.sample("intercept", dist.Normal(0, 100))
    slope = numpyro.sample("slope", dist.Normal(0, 20))
    sigma = numpyro.sample("sigma", dist.HalfNormal(50))
    numpyro.sample("distance", dist.Normal(intercept + slope * speed, sigma), obs=distance)


# With a device for each chain and no bar, the sampler is compiled once, which is NumPyro's quickest way.
numpyro.set_host_device_count(4)
cars = pd.read_csv(sys.argv[1])
mcmc = MCMC(NUTS(line), num_warmup=1000, num_samples=1000, num_chains=4, progress_bar=False)
mcmc.run(jax.random.key(1), cars["speed"].to_numpy(), cars["dist"].to_numpy())
slope = mcmc.get_samples()["slope"]
print(slope.mean(), slope.std())
