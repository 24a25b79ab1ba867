# Writes r_arima.json, the answers of R's arima() with regressors that test_estimates.py reads.
# From the project's root: Rscript tests/transfer/r_arima.R

year <- (0:227) %/% 12
summer <- (0:227) %% 12 %in% 5:9
inputs <- cbind(step = year >= 5, summer = pmax(year - 10, 0) * summer, winter = pmax(year - 10, 0) * !summer)

case <- function(method, missing = integer()) {
  ozone <- scan("docs/data/ozone.txt", quiet = TRUE)
  ozone[missing] <- NA
  fit <- arima(ozone, c(0, 0, 1), list(order = c(0, 1, 1), period = 12), xreg = inputs[1:216, ],
               method = method, kappa = 1e8, optim.control = list(reltol = 1e-14, maxit = 2000))
  ahead <- predict(fit, 12, newxreg = inputs[217:228, ])
  row <- function(v) sprintf("[%s]", paste(sprintf("%.8g", as.numeric(v)), collapse = ", "))
  sprintf(paste('{"method": "%s", "missing": %s, "estimates": %s, "errors": %s, "variance": %.8g,',
                '"log_likelihood": %.6f, "forecasts": %s, "deviations": %s}'),
          method, row(missing), row(coef(fit)), row(sqrt(diag(fit$var.coef))), fit$sigma2,
          fit$loglik, row(ahead$pred), row(ahead$se))
}

cases <- c(case("ML"), case("ML", c(30, 61, 62, 150, 215)), case("CSS"))
writeLines(sprintf('{"version": "%s", "cases": [\n%s\n]}', R.version.string, paste(cases, collapse = ",\n")),
           "tests/transfer/r_arima.json")
