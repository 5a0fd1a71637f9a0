# Writes R's model.matrix for each formula on standard input, as JSON.
#   Rscript matrices.R table.csv < formulas.txt > matrices.json
# Aliased columns are left out, as lm leaves them out. A column is given by
# its sum with the weights sin(1), sin(2), and so on.
path <- commandArgs(TRUE)[1]
rows <- read.csv(path, check.names = FALSE, stringsAsFactors = TRUE)
quoted <- function(x) paste(encodeString(x, quote = '"'), collapse = ", ")
describe <- function(text) {
  # A gap in a column that is only subtracted costs no row, so it is filled in.
  expanded <- terms(as.formula(text), data = rows)
  labels <- c("1", attr(expanded, "term.labels"))
  used <- all.vars(reformulate(labels, expanded[[2]]))
  for (name in setdiff(names(rows), used)) {
    rows[[name]][is.na(rows[[name]])] <- rows[[name]][1]
  }
  frame <- model.frame(expanded, rows, drop.unused.levels = TRUE)
  x <- model.matrix(terms(frame), frame)
  pivoted <- qr(x)
  x <- x[, sort(pivoted$pivot[seq_len(pivoted$rank)]), drop = FALSE]
  sums <- sprintf("%.12g", sin(seq_len(nrow(x))) %*% x)
  sprintf(
    '{"formula": %s, "rows": %d, "names": [%s], "sums": [%s]}',
    quoted(text), nrow(x), quoted(colnames(x)), paste(sums, collapse = ", ")
  )
}
described <- vapply(readLines("stdin"), describe, "")
cat("[", paste(described, collapse = ",\n"), "]\n", sep = "")
