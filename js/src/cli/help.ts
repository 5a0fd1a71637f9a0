export const HELP = `Generalised Bayesian inference.

Usage
  genbayes fit JOB.json [options]
  genbayes fit --model NAME_OR_FILE --data FILE [options]
  genbayes models [NAME]      list the built-in models, or print one
  genbayes serve              open the workbench in a browser

Options of fit, each in place of the job's own setting
  --model NAME_OR_FILE        a built-in model, or a .gb file
  --data FILE                 a table: CSV, JSON, a workbook, SPSS, Stata or Parquet
  --loss KIND                 dfd, pseudo-likelihood, likelihood, ksd,
                              score-matching, mmd, energy or beta
  --learning-rate RATE        a number, or auto, bootstrap, asymptotic,
                              matsubara2022, information, coverage or sandwich
  --sampler KIND              auto, nuts, mh, conjugate, zigzag or pseudo-marginal
  --chains N, --draws N, --warmup N, --seed N
  --set KEY=VALUE             any other key, such as --set data.frequency=stores

Output and running
  --json                      print the whole result as JSON, not the summary
  --out DIR                   also write the result, the summary and the draws there
  --quiet                     show no progress
  --workers N                 the most threads to use
  --kernel simd|portable

Options of serve
  --port N                    the default is 8080, or the next free port if that is taken
  --no-open                   only print the address

A job or a data file named - is read from standard input.
Exit status: 0 done, 1 failed, 2 wrong usage, 130 interrupted.
`;

/** A mistake in the arguments themselves. */
export class UsageError extends Error {}
