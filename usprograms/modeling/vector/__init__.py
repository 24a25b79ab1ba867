"""Vector ARMA models (Ledolter 1977), and what all models of several series share."""
