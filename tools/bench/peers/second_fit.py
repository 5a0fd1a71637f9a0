"""Fits a pandas frame once for each line of input, and prints the seconds and the first mean."""

import json
import sys
import time
import warnings

import genbayes as gb
import numpy as np
import pandas as pd

job, names, path = json.loads(sys.argv[1])
frame = pd.DataFrame(dict(zip(names, np.fromfile(path).reshape(len(names), -1), strict=True)))
warnings.simplefilter("ignore", gb.GenbayesWarning)
for _ in sys.stdin:
    start = time.perf_counter()
    fit = gb.fit(job, frame)
    seconds = time.perf_counter() - start
    print(seconds, float(fit.summary["mean"].iloc[0]), flush=True)
