"""What PACK 2 does not use of the transfer function model."""

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.pack2.jobs import noise
from usprograms.numerics.arma import Arma, Factor
from usprograms.numerics.transfer import Difference, Noise, Ratio, Startup, Transfer, TransferModel

TRANSFER = Transfer((Factor((0, 2), (2.0, 0.5)),), (Factor((1,), (0.7,)),), delay=1, centre=3.0)


def test_a_model_run_from_rest_gives_back_its_shocks():
    shocks, series = noise(50), noise(50, 1)
    response = lfilter([0, 2, 0, -0.5], [1, -0.7], series - 3)
    output = response + np.cumsum(0.4 + lfilter([1], [1, -0.6], shocks))
    model = TransferModel(Noise(Arma((Factor((1,), (0.6,)),)), (Difference(1),), 0.4), (TRANSFER,))
    assert model.residuals(output, [series], Startup()) == pytest.approx(shocks[5:])


def test_parameters_go_back_where_they_came_from():
    arma = Arma((Factor((1,), (0.1,)),), (Factor((12,), (0.2,)),))
    model = TransferModel(Noise(arma, trend=0.3), (TRANSFER,), ratios=(Ratio(4, 5, -2.0),))
    assert model.parameters.tolist() == [0.1, 0.2, 0.3, 0.7, 0.5]
    assert [(t.kind, t.value) for t in model.with_parameters([1, 2, 3, 4, 5]).terms] == [
        ("ar", 1),
        ("ma", 2),
        ("trend", 3),
        ("output_lag", 4),
        ("input_lag", -10),
        ("input_lag", 5),
    ]
