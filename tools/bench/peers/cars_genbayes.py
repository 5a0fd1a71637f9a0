"""Prints the posterior mean and sd of the slope of a line through the cars."""

import sys

import genbayes as gb
import pandas as pd

slope = gb.fit("dist ~ speed", data=pd.read_csv(sys.argv[1]), learning_rate=1).summary.loc["speed"]
print(slope["mean"], slope["sd"])
