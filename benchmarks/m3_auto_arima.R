# Reads lines of "period horizon values...". Writes for each the CPU seconds that auto.arima and
# forecast took, then the forecasts, the lower and the upper 95% limits.
suppressMessages(library(forecast))
invisible(forecast(auto.arima(WWWusage), h = 1))
for (line in strsplit(readLines("stdin"), " ")) {
  numbers <- as.numeric(line)
  series <- ts(numbers[-(1:2)], frequency = numbers[1])
  seconds <- system.time(
    ahead <- suppressWarnings(forecast(auto.arima(series), h = numbers[2], level = 95)),
    gcFirst = FALSE
  )
  cat(sprintf("%.10g", c(sum(seconds[1:2]), ahead$mean, ahead$lower, ahead$upper)), "\n")
}
