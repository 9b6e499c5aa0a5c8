# Runs sirt's invariance alignment for benchmarks/validation/small_tables.py.
# Each line of input holds one survey's slopes and intercepts, and each line of output its means and SDs.
for (line in readLines("stdin", warn = FALSE)) {
  survey <- jsonlite::fromJSON(line)
  fit <- sirt::invariance.alignment(lambda = survey$slopes, nu = survey$intercepts)
  writeLines(jsonlite::toJSON(list(fit$pars$alpha0, fit$pars$psi0), digits = NA))
}
