"""Every question of PACK 2, in the manual's order and with its conditions (sections 2.1 and 2.2).

Where the manual's list of questions and its examples' input listings differ, the listings decide.
"""

from __future__ import annotations

from operator import itemgetter

from usprograms.pack2 import restrictions as rule
from usprograms.pack2.script import Heading, Question, Repeat, Restriction, Scope, Step, When

# fmt: off
_NO_YES = ("0 No", "1 Yes")
_LAGS = (0, rule.MOST_LAG)
_FACTORS = (0, rule.MOST_FACTORS)


def _switch(number: int, name: str, prompt: str, label: str) -> Question:
    return Question(number, name, prompt, label, span=(0, 1), choices=_NO_YES)


def _differencing(numbers: tuple[int, int], names: str, prompt: str = "") -> tuple[Step, ...]:
    factors, order, lag = names.split()
    return (
        Question(numbers[0], factors, prompt or "Number of Differencing Factors",
                 "NUMBER OF DIFFERENCING FACTORS", span=_FACTORS),
        Repeat(itemgetter(factors), (
            Question(numbers[1], order, "Number of Differences of Factor #",
                     "NUMBER OF DIFFERENCES OF FACTOR #", span=(0, rule.MOST_DIFFERENCES)),
            Question(numbers[1], lag, "Order of Differences of Factor #",
                     "ORDER OF DIFFERENCES OF FACTOR #", span=(1, rule.MOST_LAG),
                     restriction=rule.below_nob),
        )),
    )


def _arma_factors(count: int, first: int, name: str, kind: str) -> tuple[Step, ...]:
    return (
        Question(count, name, f"Number of {kind}-Factors", f"NUMBER OF {kind}-FACTORS",
                 span=_FACTORS),
        Repeat(itemgetter(name), tag=kind, steps=(
            Question(first, "INC", f"Number of Parameters in {kind}-Factor #",
                     f"NUMBER OF PARAM. IN {kind}-FACTOR #", span=(1, rule.MOST_PARAMETERS),
                     restriction=rule.few_parameters),
            Repeat(itemgetter("INC"), (
                Question(first + 1, "IOPA", f"Order of Parameter # in {kind}-Factor #",
                         f"ORDER OF PAR. # {kind}-FACT. #", span=(1, rule.MOST_LAG),
                         restriction=rule.new_lag("IOPA")),
                Question(first + 2, "UPA", f"Estimate of Param.# in {kind}-Factor #",
                         f"ESTI. OF PAR. # {kind}-FACT. #", "real"),
            )),
        )),
    )


def _lag_factors(name: str, side: str, short: str) -> tuple[Step, ...]:
    is_input = side == "Input"
    return (
        Question(18, name, f"Number of {side} Lag Factors", f"NUMBER OF {side.upper()} LAG FACTORS",
                 span=(1 if is_input else 0, rule.MOST_FACTORS)),
        Repeat(itemgetter(name), tag="IN" if is_input else "OUT", steps=(
            Question(20, "JNC", f"Number of Param.in {side} Factor #",
                     f"NUMBER OF PAR. IN {side.upper()} FACTOR #", span=(1, rule.MOST_PARAMETERS),
                     restriction=rule.few_parameters),
            Repeat(itemgetter("JNC"), (
                Question(21, "JOPA", f"Order of Par.# in {side} Factor #",
                         f"ORDER OF PAR. # {short} FACT. #", span=_LAGS,
                         restriction=rule.new_lag("JOPA")),
                Question(22, "TFPA", f"Esti.of Par.# in {side} Factor #",
                         f"ESTI. OF PAR. # {short} FACT. #", "real"),
            )),
        )),
    )


def _mean(number: int) -> Question:
    return Question(number, "AVEPA", "Final Estimate of the Mean", "FINAL ESTIMATE OF THE MEAN",
                    "real")


def _trend(number: int, choices: tuple[str, ...]) -> tuple[Step, ...]:
    return (
        Question(number, "ITREND", "Trend Parameter", "TREND PARAMETER", span=(0, 1),
                 choices=choices),
        When(itemgetter("ITREND"), (
            Question(number + 1, "TREPA", "Estimate of the Trend Parameter",
                     "ESTIMATE OF THE TREND PARAMETER", "real"),
        )),
    )


def _parameter_place(first: int, restriction: Restriction) -> tuple[Step, ...]:
    return (
        Question(35, f"MUPAR{first}", "Input Number", "INPUT NUMBER", span=(1, rule.MOST_SERIES),
                 restriction=rule.existing_input),
        Question(35, f"MUPAR{first + 1}", "Factor Number", "FACTOR NUMBER",
                 span=(1, 2 * rule.MOST_FACTORS),
                 restriction=rule.existing_factor(f"MUPAR{first}")),
        Question(35, f"MUPAR{first + 2}", "Param.Number", "PARAM. NUMBER",
                 span=(1, rule.MOST_PARAMETERS), restriction=restriction),
    )


def _has_inputs(scope: Scope) -> bool:
    return bool(scope["IPROG"] == 2)


def _input_count(scope: Scope) -> int:
    return len(rule.inputs(scope))


_GENERAL: tuple[Step, ...] = (
    Question(0, "IEYON", "Estimation Stage", "ESTIMATION-CHECKING STAGE", span=(1, 1), fixed=1),
    Question(0, "IFYON", "Forecasting Stage", "FORECASTING STAGE", span=(0, 1), fixed=0,
             restriction=rule.estimation_only),
    Question(0, "IOUT", "Logical Unit Number Output Device", "LOGICAL UNIT NUMBER OUTPUT DEVICE",
             span=(1, 6), choices=("1 Display", "6 Printer"),
             restriction=lambda unit, _: None if unit in (1, 6) else "the answer must be 1 or 6"),
    _switch(0, "LISIN", "Listing of Input Parameters", "LISTING OF INPUT PARAMETERS"),
    Question(0, "NMODEL", "Number of Models to be Estimated and/or Forecast", "NUMBER OF MODELS",
             span=(1, 1)),
    When(_has_inputs, (
        Question(1, "NSERIE", "Number of Separate Time Series", "NUMBER OF TIME SERIES",
                 span=(2, rule.MOST_SERIES)),
    )),
    When(lambda scope: not _has_inputs(scope), (
        Question(1, "NSERIE", "Number of Time Series", "NUMBER OF TIME SERIES", span=(1, 1),
                 fixed=1),
    )),
    Question(2, "NOB", "Number of Observations", "NUMBER OF OBSERVATIONS",
             span=(2, rule.MOST_OBSERVATIONS)),
    Repeat(itemgetter("NSERIE"), (
        Question(5, "RNAM", "Title of Time Series #", "TIME SERIES #", "title",
                 restriction=rule.title),
        Question(5, "NAME", "Name of Datafile", "", "datafile", restriction=rule.long_enough),
        Question(0, "FOB", "First Obs.of Time Series #", "TIME SERIES # FIRST OBSERVATION",
                 span=(1, 100 * rule.MOST_OBSERVATIONS), restriction=rule.within_datafile),
        _switch(40, "ILDEST", "Listing of Time Series #", "TIME SERIES # LISTING"),
        _switch(41, "IPDEST", "Plotting of Time Series #", "PLOTTING"),
    )),
)

_OUTPUT_AND_NOISE: tuple[Step, ...] = (
    Heading("", "SPECIFICATION FOR MODEL 1"),
    Heading("SPECIFICATION FOR THE OUTPUT SERIES", "SPECIFICATION FOR THE OUTPUT SERIES"),
    Question(6, "NLAM", "Data Transformation for the Output Series", "NUMBER OF VALUES FOR LAMBDA",
             span=(0, rule.MOST_POWERS),
             choices=("0 Analysis only for Original Output Series",
                      "X Number of Values for Lambda")),
    When(itemgetter("NLAM"), (
        Question(7, "TM", "Mean Correction before Transformation", "MEAN CORRECTION", "real"),
    )),
    Repeat(itemgetter("NLAM"), (
        Question(7, "PLAM", "Lambda for Transformation #", "LAMBDA FOR TRANSFORMATION #", "real",
                 restriction=rule.output_power),
    )),
    When(_has_inputs, _differencing((10, 11), "NDIFY NDY IODY")),
    _mean(12),
    Heading("SPECIFICATION OF THE NOISE MODEL", "SPECIFICATION OF THE NOISE MODEL"),
    *_differencing((8, 9), "MFAC2 ND IOD"),
    *_arma_factors(8, 13, "MFAC1", "AR"),
    *_arma_factors(8, 13, "MFAC3", "MA"),
    Heading("SPECIFICATION FOR THE TREND", "SPECIFICATION OF THE TREND"),
    *_trend(16, ("0 Model does not Contain a Trend", "1 Model Contains a Trend")),
)

_TRANSFER_FUNCTION: tuple[Step, ...] = (
    Heading("SPECIFICATION OF TRANSF.FUNCTION #", "SPECIFICATION OF TRANSF. FUNCTION #"),
    *_differencing((18, 19), "MFACT2 NDX IODX"),
    *_lag_factors("MFACT1", "Output", "OUTP."),
    *_lag_factors("MFACT3", "Input", "INP."),
    Question(23, "IB", "Time Lag of Input Series #", "TIME LAG OF INPUT SERIES #", span=_LAGS,
             restriction=rule.below_nob),
)

_PREWHITENING: tuple[Step, ...] = (
    Heading("PREWHITENING MODEL FOR INPUT SERIES #", "PREWHITENING MODEL FOR INPUT SERIES #"),
    Question(24, "ISERCB", "Specification of Input Series #", "SPECIFICATION OF INPUT SERIES #",
             span=(0, 2),
             choices=("0 Continuous Type", "1 Binary Type (Denominator Differencing)",
                      "2 Binary Type (Numerator Differencing)")),
    When(lambda scope: scope["ISERCB"] == 0, (
        Question(25, "TLAM", "Exponent of Power Transformation (Lambda)", "TRANSFORMATION", "real",
                 choices=("0.0 Natural Log Transformation", "1.0 No Data Transformation",
                          "X.X Exponent of Transformation")),
        Question(25, "TM", "Mean Correction before Transformation", "", "real",
                 choices=("0.0 No Correction of the Mean",
                          "X.X Amount Added to Series before Transform."),
                 restriction=rule.input_shift),
        *_differencing((26, 28), "MFAC2 ND IOD", "Number of Dif.Factors"),
        _mean(27),
        *_arma_factors(26, 29, "MFAC1", "AR"),
        *_arma_factors(26, 29, "MFAC3", "MA"),
        *_trend(32, _NO_YES),
    )),
)

_RATIOS: tuple[Step, ...] = (
    Heading("SPECIFICATION FOR PAR.TREATED AS CONSTANT MULTIPLE",
            "SPECIFICATION FOR PAR. TREATED AS CONST. MULT."),
    Question(34, "NMUPAR", "Total Number of Parameters", "TOTAL NUMBER OF PARAMETERS",
             span=(0, rule.MOST_PARAMETERS), restriction=rule.ratio_count),
    Repeat(itemgetter("NMUPAR"), (
        Heading("IDEN.OF PARAM. TO BE MULTIPLIED #", "IDENTIFICATION OF PAR. TO BE MULT. #"),
        *_parameter_place(1, rule.multiplied_parameter),
        Heading("IDEN.OF REFERENCE PARAMETER #", "IDENTIFICATION OF REFERENCE PARAM. #"),
        *_parameter_place(4, rule.reference_parameter),
        Question(36, "CONPAR", "Constant Multiple", "CONSTANT MULTIPLE", "real"),
    )),
)

_ESTIMATION_AND_CHECKS: tuple[Step, ...] = (
    Heading("SPECIFICATION FOR THE ESTIMATION PROCESS", "SPECIFICATION FOR THE ESTIMATION PROCESS"),
    _switch(37, "IWBF", "Backforecasting Procedure", "BACKFORECASTING PROCEDURE"),
    Question(38, "EPS1", "Relative Change in Residual Sum of Squares",
             "REL. CHANGE IN RES. SUM OF SQUARES", "real", restriction=rule.not_negative),
    Question(38, "EPS2", "Relative Change in each Individual Parameter",
             "REL. CHANGE IN EACH INDIVIDUAL PAR.", "real", restriction=rule.not_negative),
    Question(39, "MIT", "Maximum Number of Iterations", "MAXIMUM NUMBER OF ITERATIONS",
             span=(0, rule.MOST_ITERATIONS)),
    Heading("SPECIFICATION FOR THE RESIDUALS", "SPECIFICATION FOR THE RESIDUALS"),
    _switch(39, "IPRES", "Plotting of the Residuals", "PLOTTING OF THE RESIDUALS"),
    Heading("SPECIFICATION FOR THE AUTO CORR.FUNC.OF THE RESIDUALS",
            "SPECIFICATION FOR ACF RESIDUALS"),
    Question(42, "NAC", "Lag for Auto Corr.Function", "MAX. LAG IN CALC. AUTO CORR.", span=_LAGS),
    Question(42, "NPAC", "Lag for Part.Auto Corr.Func.", "MAX. LAG IN CALC. PART. AUTO CORR.",
             span=_LAGS, restriction=rule.at_most_nac),
    Question(42, "NCHI", "Chi-Square Statistic for Auto Corr.Function",
             "NUMBER OF AUTO CORR. CHI-SQ. STAT.", span=_LAGS, restriction=rule.at_most_nac,
             choices=("0 Suppress Statistic", "X Number of Terms to be Used (NCHI.LE.NAC)")),
    _switch(42, "MCSE", "Standard Errors of Individual Auto Correlations",
            "STANDARD ERRORS FOR AUTO CORR."),
    Question(42, "NAPL", "Number of Auto Corr.per Line", "NUMBER OF AUTO CORR. PER LINE",
             span=(1, rule.MOST_PER_LINE)),
    _switch(42, "IWTPA", "Plotting of Auto Correlations", "PLOTTING OF AUTO CORR."),
)

QUESTIONS: tuple[Step, ...] = (
    Heading("GENERAL SPECIFICATION", ""),
    Question(0, "IPROG", "General Program Parameter", "GENERAL PROGRAM PARAMETER", span=(0, 2),
             choices=("0 STOP", "1 Univariate Stochastic Model (USES-USFO)",
                      "2 Mult.Input Trans.Func.Model (MUTE-MUTF)")),
    When(itemgetter("IPROG"), (
        *_GENERAL,
        *_OUTPUT_AND_NOISE,
        Repeat(_input_count, _TRANSFER_FUNCTION, "X"),
        Repeat(_input_count, _PREWHITENING, "X"),
        When(lambda scope: any(each["ISERCB"] for each in rule.inputs(scope)), _RATIOS),
        *_ESTIMATION_AND_CHECKS,
        When(lambda scope: not all(each["ISERCB"] for each in rule.inputs(scope)), (
            Heading("SPECIFICATION FOR THE PREWH.CROSS CORR.FUNCTION",
                    "SPECIFICATION FOR PREWH. CCF"),
            Question(43, "NCC", "Cross Corr.between Prewh.Input and Residuals",
                     "MAX. LAG IN CALC. PREWH. CROSS CORR.", span=_LAGS,
                     choices=("0 No", "X Max.Lag")),
        )),
    )),
)
# fmt: on
