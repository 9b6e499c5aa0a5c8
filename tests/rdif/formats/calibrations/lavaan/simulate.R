# Writes the files beside it: lavaan 0.6.14 fits of simulated responses.
library(lavaan)
set.seed(1)
trait <- rnorm(800)
scores <- as.data.frame(sapply(c(q1 = 0.7, q2 = 1, q3 = 1.3, q4 = 0.9), function(a) 0.3 + a * trait + rnorm(800)))
graded <- data.frame(q1 = scores$q1 > 0, q2 = scores$q2 > 1, q3 = findInterval(scores$q3, c(-1, 1)),
                     q4 = findInterval(scores$q4, c(-1, 0, 1))) * 1
model <- "F =~ q1 + q2 + q3 + q4"
fits <- list(
  theta = cfa(model, graded, ordered = TRUE, std.lv = TRUE, parameterization = "theta"),
  delta = cfa(model, graded, ordered = TRUE, std.lv = TRUE),
  linear = cfa(model, scores, std.lv = TRUE, meanstructure = TRUE),
  marker = cfa(model, graded, ordered = TRUE, parameterization = "theta"),
  centred = cfa(model, scores, std.lv = TRUE),
  tied = cfa("F =~ a*q1 + a*q2 + q3 + q4", scores, std.lv = TRUE, meanstructure = TRUE),
  grouped = cfa(model, cbind(scores, half = c("x", "y")), group = "half", std.lv = TRUE)
)
for (name in names(fits)) {
  write.csv(parameterEstimates(fits[[name]]), paste0(name, "_coef.csv"))
  if (name %in% c("theta", "delta", "linear")) write.csv(vcov(fits[[name]]), paste0(name, "_vcov.csv"))
}
cat(sapply(scores, function(x) sqrt(mean((x - mean(x))^2))), "\n", colMeans(scores), "\n")
