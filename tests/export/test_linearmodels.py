"""The settings in docs/other-packages.md that make linearmodels and the engine agree."""

from importlib.util import find_spec

import numpy as np
import pytest

import sem_engine as sem
from tests.export.cases import MARKET, market

DATA = market().assign(const=1.0)
OWN = {"demand": ["x1", "x2"], "supply": ["x3", "x4"]}


@pytest.fixture(scope="module")
def peer(need):
    need(find_spec("linearmodels"), "linearmodels")
    import linearmodels

    return linearmodels


def parts(label, other):
    names = {"dependent": "q", "exog": ["const", *OWN[label]], "endog": ["p"], "instruments": OWN[other]}
    return {role: DATA[columns] for role, columns in names.items()}


def agree(theirs, method, labels=tuple(OWN), **options):
    ours = sem.estimate(MARKET, DATA, method, **options)
    keys = [(label, term) for label in labels for term in ("const", *OWN[label], "p")]
    np.testing.assert_allclose(theirs.params, ours.params[keys], rtol=1e-8)
    np.testing.assert_allclose(theirs.std_errors, ours.std_errors[keys], rtol=1e-8)


@pytest.mark.parametrize("small", [False, True])
def test_one_equation(peer, small):
    demand = parts("demand", "supply")
    for theirs, method, cov, options in [
        (peer.IV2SLS(**demand), "2sls", "unadjusted", {}),
        (peer.IV2SLS(**demand), "2sls", "robust", {"cov": "robust"}),
        (peer.IVLIML(**demand), "liml", "unadjusted", {}),
        (peer.IVLIML(**demand, fuller=1), "fuller", "unadjusted", {}),
        (peer.IVLIML(**demand, kappa=0.5), "kclass", "unadjusted", {"kappa": 0.5}),
        (peer.IVLIML(**demand), "liml", "robust", {"cov": "robust"}),
        (peer.IVGMM(**demand), "gmm", "robust", {}),
    ]:
        agree(theirs.fit(cov_type=cov, debiased=small), method, ["demand"], small_sample=small, **options)


@pytest.mark.parametrize("small", [False, True])
@pytest.mark.parametrize(("theirs", "ours"), [("unadjusted", "classical"), ("robust", "robust")])
def test_systems(peer, small, theirs, ours):
    equations = {"demand": parts("demand", "supply"), "supply": parts("supply", "demand")}
    plain = {label: (DATA["q"], DATA[["const", *own, "p"]]) for label, own in OWN.items()}
    for system, method in [(peer.IV3SLS(equations), "3sls"), (peer.SUR(plain), "sur")]:
        agree(system.fit(method="gls", cov_type=theirs, debiased=small), method, cov=ours, small_sample=small)


def test_system_gmm(peer):
    equations = {"demand": parts("demand", "supply"), "supply": parts("supply", "demand")}
    agree(peer.IVSystemGMM(equations, weight_type="robust").fit(cov_type="robust"), "system_gmm")


def test_its_defaults_are_robust_and_divide_by_t(peer):
    equations = {"demand": parts("demand", "supply"), "supply": parts("supply", "demand")}
    agree(peer.IV2SLS(**equations["demand"]).fit(), "2sls", ["demand"], cov="robust")
    agree(peer.IV3SLS(equations).fit(), "3sls", cov="robust")
