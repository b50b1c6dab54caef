"""The mistakes that marking can name. Keys store these codes, so none may be removed."""

from typing import NamedTuple


class Slip(NamedTuple):
    name: str
    sentence: str


SLIPS = {
    "ols": Slip(
        "OLS for an instrumented method",
        "That is what OLS gives. An endogenous regressor moves with the error, so it needs an instrument.",
    ),
    "ols_for_2sls": Slip(
        "OLS for 2SLS",
        "That is OLS, not 2SLS. An endogenous regressor moves with the error, so it needs an instrument.",
    ),
    "2sls": Slip(
        "2SLS for another method", "That is what 2SLS gives, and the question names another method."
    ),
    "wrong_instrument": Slip(
        "Wrong instrument",
        "That comes from the wrong instrument. An instrument must move the endogenous regressor and have no "
        "place of its own in the equation.",
    ),
    "few_instruments": Slip(
        "Too few instruments", "That leaves out an instrument. Use all that the question allows."
    ),
    "identity_instruments": Slip(
        "Identities' instruments left out",
        "That leaves out the predetermined variables that are only in the identities. They are instruments too.",
    ),
    "all_instruments": Slip(
        "Too many instruments", "That uses every instrument. Use only those that the question names."
    ),
    "no_controls": Slip(
        "Regressors left out", "That leaves out the equation's other regressors. Keep them in both stages."
    ),
    "second_stage": Slip(
        "Second stage's own standard error",
        "That is the second stage's own standard error. Its residuals use the fitted values, and the right "
        "ones use the actual values of the regressors. A 2SLS command does this for you.",
    ),
    "covariance": Slip("Other kind of standard error", "That mixes up robust and classical standard errors."),
    "coefficient": Slip(
        "Coefficient itself", "That is the coefficient itself, which is only the first step."
    ),
    "whole_f": Slip(
        "F of the whole regression",
        "That F tests every regressor of the first stage. Test only the excluded instruments.",
    ),
    "horizon": Slip("Impact and long run swapped", "That mixes up the impact and the long-run multiplier."),
    "upside_down": Slip("Upside down", "That is the reciprocal. Check which variable is on the left."),
    "sign": Slip("Wrong sign", "The size is right. Check the sign."),
    "rounded": Slip("Rounded too far", "That is close, but has too few digits or was rounded along the way."),
    "endogenous": Slip(
        "Endogenous instrument",
        "A variable that the system determines moves with the error, so it is no instrument.",
    ),
    "invalid": Slip(
        "Instrument that belongs in the equation",
        "A variable that shifts this equation directly cannot be one of its excluded instruments.",
    ),
    "verdict": Slip("Wrong verdict", ""),
    "unreadable": Slip("Unreadable", "That could not be read as an answer to this question."),
    "blank": Slip("No answer", ""),
    "other": Slip("Other mistake", "That matches none of the usual slips. Check your model and your data."),
}
