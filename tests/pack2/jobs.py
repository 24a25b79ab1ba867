"""Jobs for tests, written as NAME = value lines."""

import numpy as np

from usprograms.pack2 import read_answers, run

_COMMON = {
    "IOUT": 6, "LISIN": 1, "NMODEL": 1, "NLAM": 0, "AVEPA": 0, "MFAC2": 0, "MFAC1": 0, "MFAC3": 0,
    "ITREND": 0, "IWBF": 1, "EPS1": 0, "EPS2": 1e-6, "MIT": 50, "IPRES": 1, "NAC": 12, "NPAC": 6,
    "NCHI": 12, "MCSE": 1, "NAPL": 12, "IWTPA": 1,
}  # fmt: skip
_KINDS = {
    "AR": ("MFAC1", "INC", "IOPA", "UPA"),
    "MA": ("MFAC3", "INC", "IOPA", "UPA"),
    "OUT": ("MFACT1", "JNC", "JOPA", "TFPA"),
    "IN": ("MFACT3", "JNC", "JOPA", "TFPA"),
}


def key(name, *subscripts):
    inside = ",".join(str(each) for each in subscripts if each)
    return f"{name}({inside})" if inside else name


def factors(kind, *given, of=""):
    """Each factor is a dict from lag to starting value."""
    count, size, order, value = _KINDS[kind]
    answers = {key(count, of): len(given)}
    for number, factor in enumerate(given, 1):
        answers[key(size, of, f"{kind}{number}")] = len(factor)
        for position, (lag, start) in enumerate(factor.items(), 1):
            answers[key(order, of, f"{kind}{number}", position)] = lag
            answers[key(value, of, f"{kind}{number}", position)] = start
    return answers


def differences(*lags, names="MFAC2 ND IOD", of=""):
    count, order, period = names.split()
    answers = {key(count, of): len(lags)}
    for number, lag in enumerate(lags, 1):
        answers |= {key(order, of, number): 1, key(period, of, number): lag}
    return answers


def powers(*values, shift=0):
    return {"NLAM": len(values), "TM": shift} | {f"PLAM({i})": v for i, v in enumerate(values, 1)}


def transfer(number, omega, *, kind=0, delta=(), differenced=(), delay=0):
    of = f"X{number}"
    answers = factors("IN", *omega, of=of) | factors("OUT", *delta, of=of)
    answers |= differences(*differenced, names="MFACT2 NDX IODX", of=of)
    answers |= {key("IB", of): delay, key("ISERCB", of): kind}
    if kind:
        return answers | {"NMUPAR": 0}
    zeros = {key(name, of): 0 for name in ("TM", "MFAC2", "AVEPA", "MFAC1", "MFAC3", "ITREND")}
    return answers | zeros | {key("TLAM", of): 1, "NCC": 8}


def ratio(multiplied, reference, multiple):
    places = {f"MUPAR{i}(1)": value for i, value in enumerate([*multiplied, *reference], 1)}
    return places | {"NMUPAR": 1, "CONPAR(1)": multiple}


def write(folder, series, *parts):
    """Write the series, the output last, and answers in which later parts override earlier."""
    answers = _COMMON | {"IPROG": 1, "NOB": len(series[0])}
    if len(series) > 1:
        answers |= {"IPROG": 2, "NSERIE": len(series), "NDIFY": 0}
    for number, values in enumerate(series, 1):
        np.savetxt(folder / f"s{number}.dat", values)
        answers |= {f"RNAM({number})": f"SERIES S{number}", f"NAME({number})": f"s{number}.dat"}
        answers |= {key(name, number): 1 for name in ("FOB", "ILDEST", "IPDEST")}
    for part in parts:
        answers |= part
    path = folder / "answers.txt"
    path.write_text("".join(f"{name} = {value}\n" for name, value in answers.items()))
    return path


def fit(folder, series, *parts):
    (job,) = read_answers(write(folder, series, *parts))
    return run(job)


def values(result):
    return [each.value for each in result.estimates]


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)
