# Times a copy of robustDIF through its documented functions, for benchmarks/engine.py.
# Prints reference, focal, seconds and the intercept estimate (NA if it stopped with an error).
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(Matrix))
for (file in c("robustDIF_functions.R", "validate_inputs.R")) source(file.path(arguments[1], "R", file))

numbers <- function(...) unname(as.matrix(read.table(file.path(arguments[2], paste0(...)))))

as_input <- function(groups) {
  items <- paste0("item", seq_len(nrow(numbers(groups[1], "_estimates"))))
  labels <- paste0(rep(items, each = 2), c(".a1", ".d1"))
  for_each_group <- function(make) setNames(lapply(groups, make), c("group.1", "group.2"))
  list(
    par.names = list(internal = labels, original = labels),
    est = for_each_group(function(g) setNames(data.frame(numbers(g, "_estimates"), row.names = items), c("a1", "d1"))),
    var.cov = for_each_group(function(g) structure(numbers(g, "_covariance"), dimnames = list(labels, labels)))
  )
}

fit_both <- function(input) {
  tryCatch(suppressWarnings({
    rdif(input, fun = "a_fun2")
    rdif(input, fun = "d_fun3")$est
  }), error = function(problem) NA)
}

pairs <- numbers("pairs")
invisible(fit_both(as_input(pairs[1, ])))  # R compiles functions on their first calls
for (row in seq_len(nrow(pairs))) {
  input <- as_input(pairs[row, ])
  seconds <- system.time(estimate <- fit_both(input))[["elapsed"]]
  cat(pairs[row, ], seconds, estimate, sep = ",")
  cat("\n")
}
