"""Known models to simulate from, with plain loops that share no code with the product."""

import numpy as np

# Ledolter (1977), section 4: each factor is {lag: matrix}, with the printed standard errors after.
M32 = {
    "ma": [{1: [[0.65, -0.33], [-0.22, 0.52]]}, {4: [[0.53, 0], [0, 0.31]]}],
    "covariance": [[0.000469, 0.000150], [0.000150, 0.000300]],
    "errors": [0.10, 0.11, 0.09, 0.11, 0.10, 0.10],
}
M33 = {
    "ma": [
        {1: [[0.66, -0.34], [-0.27, 0.51]]},
        {4: [[0.50, 0], [0, 0.38]]},
        {3: [[-0.19, 0], [0, 0]], 10: [[0, 0], [0, 0.53]]},
    ],
    "covariance": [[0.000443, 0.000126], [0.000126, 0.000240]],
    "errors": [0.07, 0.11, 0.07, 0.11, 0.10, 0.10, 0.07, 0.10],
}


def simulate_austria(model, length, seed):
    """Give two series whose logs follow the model after a regular and a seasonal difference."""
    w = np.random.default_rng(seed).multivariate_normal([0, 0], model["covariance"], length + 20)
    for factor in reversed(model["ma"]):
        before = w.copy()
        for lag, matrix in factor.items():
            w[lag:] -= before[:-lag] @ np.transpose(matrix)
    z = np.cumsum(w[20:], axis=0)
    for time in range(4, length):
        z[time] += z[time - 4]
    return np.exp(z)


def arguments(model):
    """Give the arguments of varma that estimate the model's non-zero elements."""
    fixed = {
        f"ma{lag}": [[None if value else 0 for value in row] for row in matrix]
        for factor in model["ma"]
        for lag, matrix in factor.items()
    }
    lags = [list(factor) for factor in model["ma"]]
    return {"ma": lags, "fixed": fixed, "log": True, "diff": 1, "seasonal_diff": 1, "period": 4}


def truth(model):
    values = np.concatenate([np.ravel(m) for factor in model["ma"] for m in factor.values()])
    return values[values != 0]


def autoregression(shocks, *phi):
    """Give the autoregression that these shocks drive, without its first 50 values."""
    values = [0.0] * len(phi)
    for shock in shocks:
        values.append(shock + sum(p * values[-lag] for lag, p in enumerate(phi, 1)))
    return np.array(values[len(phi) + 50 :])


def linked_pair(rng, length, weight):
    """Give z, and y = 0.3 y(-1) + weight z(-1) + shock."""
    z = autoregression(rng.normal(size=length + 101), 0.5)
    return z[51:], autoregression(weight * z[:-1] + rng.normal(size=length + 50), 0.3)


ECONOMY = {
    "version": 1,
    "inputs": ["tax", "rate", "weather"],
    "outputs": ["demand", "supply", "stocks", "total"],
    "transforms": [
        *("d(tax)", "d(rate)", "weather", "d(demand)", "d(supply)", "d(stocks)", "d(total)"),
    ],
    "identities": ["total = demand + stocks + tax"],
    "groups": {"homes": ["tax", "demand", "total"], "firms": ["rate", "supply", "stocks"]},
}
ECONOMY_WEIGHTS = {
    "demand": {"d(demand(-1))": 0.3, "d(supply)": 0.5, "d(tax)": -1.0},
    "supply": {"d(demand)": 0.4, "d(rate)": 1.0, "d(stocks(-1))": -0.4},
    "stocks": {"d(supply(-1))": 0.5},
}


def simulate_economy(length, seed):
    """Demand and supply set each other within the period, with correlated shocks."""
    rng = np.random.default_rng(seed)
    tax, rate, weather, common, *own = rng.normal(size=(7, length + 50))
    shocks = 0.5 * np.array([own[0] + common, own[1] + common, 1.4 * own[2]])
    changes = np.zeros((length + 50, 3))
    for t in range(1, length + 50):
        demand, supply, stocks = changes[t - 1]
        known = [0.3 * demand - tax[t], rate[t] - 0.4 * stocks, 0.5 * supply] + shocks[:, t]
        changes[t] = np.linalg.solve([[1, -0.5, 0], [-0.4, 1, 0], [0, 0, 1]], known)
    names = ("demand", "supply", "stocks", "tax", "rate")
    data = dict(zip(names, np.cumsum([*changes.T, tax, rate], axis=1)[:, 50:] + 100, strict=True))
    return data | {"weather": weather[50:], "total": data["demand"] + data["stocks"] + data["tax"]}
