export const HELP = `Generalised Bayesian inference.

Usage
  genbayes fit "y ~ x + z" FILE [options]
  genbayes fit JOB.json [options]
  genbayes fit --model NAME_OR_FILE --data FILE [options]
  genbayes predict RESULT [FILE]   predict new rows, or the fitted ones, as CSV
  genbayes effects RESULT          the expected response along each predictor, as CSV
  genbayes centrality RESULT       each node's place in a network
  genbayes compare MODEL MODEL... [--data FILE] [options of fit]
                                   score formulas, models or jobs by cross-validation
  genbayes models [NAME]           list the built-in models, or print one
  genbayes serve                   open the workbench in a browser

A RESULT is the folder that fit --out wrote, or its result.json.

Options of fit, each in place of the job's own setting
  --model NAME_OR_FILE        a built-in model, or a .gb file
  --data FILE                 a table: CSV, JSON, a workbook, SPSS, Stata or Parquet
  --family NAME               gaussian, binomial, poisson, negative-binomial,
                              com-poisson, gamma or ordinal
  --cluster COLUMN            rows that share its value may depend on each other
  --time COLUMN               it orders the rows, and near ones may depend on each other
  --loss KIND                 auto, robust, likelihood, pseudo-likelihood, dfd, ksd,
                              ratio-matching, score-matching, mmd, energy or beta
  --learning-rate RATE        a number, or auto, bootstrap, asymptotic,
                              matsubara2022, information, coverage or sandwich
  --sampler KIND              auto, nuts, mh, conjugate, zigzag, pseudo-marginal, reversible-jump or normal-gibbs
  --chains N, --draws N, --warmup N, --seed N
  --set KEY=VALUE             any other key, such as --set data.frequency=stores

Output and running
  --json                      print the whole answer as JSON
  --out DIR                   fit: also write the result, the summary and the draws there
  --quiet                     show no progress
  --workers N                 the most threads to use
  --kernel simd|portable

Options of the other commands
  --kind mean|response        predict: the expected response (the default), or a new one
  --points N                  effects: the values of each numeric predictor (50)
  --folds N                   compare: the default is 10
  --community NAME=NODE,...   centrality: once for each community, for bridge strength
  --network NAME              centrality: the default is the result's first

Options of serve
  --port N                    the default is 8080, or the next free port if that is taken
  --no-open                   only print the address

A job, a result or a data file named - is read from standard input.
Exit status: 0 done, 1 failed, 2 wrong usage, 130 interrupted.
`;

/** A mistake in the arguments themselves. */
export class UsageError extends Error {}
