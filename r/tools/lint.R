options(lintr.linter_file = normalizePath("r/.lintr"))
found <- lapply(c("r", "tools/bench/peers"), lintr::lint_dir, pattern = "\\.R(md)?$")
for (lints in found) print(lints)
quit(status = as.integer(any(lengths(found) > 0)))
