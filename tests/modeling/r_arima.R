# Writes r_arima.json, the answers of R's arima() that test_fit_against_r.py reads.
# From the project's root: Rscript tests/modeling/r_arima.R

case <- function(series, order, seasonal = c(0, 0, 0), log = FALSE, method = "ML", drift = FALSE,
                 missing = integer(), ar_lags = NULL, ma_lags = NULL) {
  x <- scan(sprintf("docs/data/%s.txt", series), quiet = TRUE)
  x[missing] <- NA
  if (log) x <- base::log(x)
  fixed <- NULL
  if (length(c(ar_lags, ma_lags))) {
    free <- c(seq_len(order[1]) %in% ar_lags, seq_len(order[3]) %in% ma_lags)
    fixed <- c(ifelse(free, NA, 0), rep(NA, seasonal[1] + seasonal[3] + !(order[2] + seasonal[2])))
  }
  n <- length(x)
  fit <- suppressWarnings(arima(
    x, order, list(order = seasonal, period = 12), xreg = if (drift) cbind(drift = 1:n),
    fixed = fixed, transform.pars = is.null(fixed), method = method, kappa = 1e8,
    SSinit = "Rossignol2011", optim.control = list(reltol = 1e-14, maxit = 2000)
  ))
  ahead <- predict(fit, 14, newxreg = if (drift) n + 1:14)
  row <- function(v) sprintf("[%s]", paste(sub("NA", "NaN", sprintf("%.9g", as.numeric(v))), collapse = ", "))
  estimates <- coef(fit)[fit$mask]
  fields <- c(
    series = sprintf('"%s"', series), order = row(order), seasonal = row(c(seasonal, 12)),
    log = tolower(log), method = sprintf('"%s"', method), drift = tolower(drift),
    missing = row(missing), ar_lags = row(ar_lags), ma_lags = row(ma_lags),
    names = sprintf("[%s]", paste(sprintf('"%s"', names(estimates)), collapse = ", ")),
    estimates = row(estimates), errors = row(sqrt(abs(diag(fit$var.coef)))),
    variance = sprintf("%.9g", fit$sigma2), log_likelihood = sprintf("%.6f", fit$loglik),
    forecasts = row(ahead$pred), deviations = row(ahead$se), residuals = row(tail(fit$residuals, 5))
  )
  sprintf("{%s}", paste(sprintf('"%s": %s', names(fields), fields), collapse = ", "))
}

airline <- c(0, 1, 1)
agreeing <- c(
  case("series_a", c(1, 0, 1)), case("series_a", c(0, 1, 1)), case("series_a", c(0, 0, 3)),
  case("series_b", c(0, 1, 1)), case("series_c", c(1, 1, 0)), case("series_c", c(0, 2, 2)),
  case("series_d", c(1, 0, 0)), case("series_d", c(1, 1, 1)), case("series_e", c(3, 0, 0)),
  case("series_e", c(2, 0, 1)), case("series_f", c(2, 0, 0)), case("series_j_gas", c(3, 0, 0)),
  case("series_j_co2", c(4, 0, 0)), case("series_m_sales", c(1, 1, 1)),
  case("series_m_lead", c(0, 1, 1), drift = TRUE), case("peru_3102", c(1, 1, 0), drift = TRUE),
  case("series_g", airline, airline, log = TRUE), case("series_g", c(2, 1, 0), c(1, 1, 0)),
  case("ozone", c(1, 0, 0), c(2, 0, 0)), case("ozone", c(0, 0, 1), c(1, 1, 1), log = TRUE),
  case("series_a", c(7, 0, 0), ar_lags = c(1, 2, 7)),
  case("series_g", c(0, 1, 12), c(0, 1, 0), log = TRUE, ma_lags = c(1, 12)),
  case("series_a", c(1, 0, 1), missing = c(1, 2, 50:58, 120, 196, 197)),
  case("series_c", c(1, 1, 0), missing = seq(5, 225, 4)),
  case("series_c", c(0, 2, 2), missing = c(30, 31, 100, 224)),
  case("series_g", airline, airline, log = TRUE, missing = c(7, 30, 42, 100:104, 141)),
  case("series_a", c(1, 0, 1), method = "CSS"), case("series_c", c(0, 2, 2), method = "CSS"),
  case("series_e", c(2, 0, 0), method = "CSS"),
  case("series_g", c(1, 1, 0), c(1, 1, 1), log = TRUE, method = "CSS")
)
# Models with several optima, of which arima() finds a lower one.
several <- c(
  case("series_j_co2", c(4, 0, 2)), case("series_e", c(3, 0, 3)), case("series_f", c(2, 0, 2)),
  case("series_g", c(2, 1, 2), log = TRUE)
)
cat(
  sprintf('{"version": "%s",\n"agreeing": [\n%s\n],\n"several": [\n%s\n]}\n', R.version.string,
          paste(agreeing, collapse = ",\n"), paste(several, collapse = ",\n")),
  file = "tests/modeling/r_arima.json"
)
