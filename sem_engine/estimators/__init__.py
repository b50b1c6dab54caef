"""The estimators, as pure functions of arrays with a leading batch axis.

One fit is a batch of one and a Monte Carlo study is a batch of thousands. Read `problem.py` first: it
defines the y, Z and P that the formulas in `kclass.py`, `gls.py`, `gmm.py`, `fiml.py` and `distance.py` use.

Shapes: B samples, T rows, M equations, L instruments, p free coefficients, n variables.
"""
