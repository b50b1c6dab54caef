"""Functions that a gretl script defines for what gretl's commands lack."""

from sem_engine.estimators import DRIFT

LAG = """\
# gretl writes a lag as x(-1). This also works for a series named like a function, such as I.
function series lagged (series x, int k)
    return x(-k)
end function"""

SWEEP = """\
function series swept (series x, list effects, series w)
    matrix groups = {effects}
    matrix v = {x}
    matrix weights = {w}
    scalar size = maxc(abs(v))
    loop 10000
        matrix before = v
        loop j = 1..cols(groups)
            matrix sums = totals((v .* weights) ~ weights, groups[,j])
            matrix means = sums[,1] ./ sums[,2]
            v -= means[groups[,j]]
        endloop
        if maxc(abs(v - before)) <= 1e-14 * size
            break
        endif
    endloop
    series result = v
    return result
end function"""

TOTALS = """\
# The sums of the rows of s in each of the groups 1, 2, 3, ...
function matrix totals (matrix s, matrix groups)
    matrix sums = zeros(maxc(groups), cols(s))
    loop t = 1..rows(s)
        sums[groups[t],] += s[t,]
    endloop
    return sums
end function"""

_MEAT = """\
# The middle of the sandwich, from instruments z and errors e, whose products are the scores.
function matrix meat (matrix z, matrix e, list places)
    matrix s = z .* e
{}
end function"""

MEATS = {
    "robust": _MEAT.format("    return s's"),
    "cluster": _MEAT.format("    s = totals(s, {{places}})\n    return s's"),
    "two-way": _MEAT.format("""\
    matrix groups = {{places}}
    matrix first = totals(s, groups[,1])
    matrix second = totals(s, groups[,2])
    matrix both = totals(s, groups[,3])
    return first'first + second'second - both'both"""),
    "ewc": _MEAT.format("""\
    s = totals(s, {{places}})
    matrix waves = cos($pi * seq(0, {cosines})' * (seq(1, rows(s)) - 0.5) / rows(s)) * s
    waves[2:,] *= sqrt(2)
    return waves'waves / {cosines}"""),
    "drift": _MEAT.format(f"""\
    matrix cosines = cos($pi * seq(0, {{cosines}})' * (seq(1, rows(s)) - 0.5) / rows(s))
    cosines[2:,] *= sqrt(2)
    # The allowance for drift puts the running sum of each instrument in its place.
    matrix waves = (cosines * s) | (cosines * (cum(cdemean(z)) .* e) * {DRIFT} / rows(s))
    return waves'waves / {{cosines}}"""),
    "hac": _MEAT.format("""\
    s = totals(s, {{places}})
    matrix total = s's
    loop j = 1..{lags}
        matrix cross = s'mlag(s, j)
        total += (1 - j / ({lags} + 1)) * (cross + cross')
    endloop
    return total"""),
}

SANDWICH = """\
function matrix sandwich (matrix information, matrix z, matrix e, list places)
    matrix bread = inv(information)
    return diag(bread * meat(z, e, places) * bread')
end function"""

LIML = """\
# X'(I - kappa M)X, where kappa = e'e / e'Me.
function matrix liml_information (matrix X, matrix Z, matrix e)
    matrix MX = X - Z * mols(X, Z)
    matrix Me = e - Z * mols(e, Z)
    return X'X - (e'e) / (Me'Me) * (MX'MX)
end function"""

GMM = """\
# gretl's own tsls --gmm searches numerically and can stop short, so this is the formula: the
# combinations of the instruments that the 2SLS residuals make best.
function matrix two_step_gmm (series y, list X, list Z, list places)
    matrix e = {y} - {X} * mols({y}, {Z} * mols({X}, {Z}))
    return {Z} * invpd(meat({Z}, e, places)) * ({Z}'{X})
end function"""

SHOW = """\
# The factor is SEM Lab's correction of the variances for degrees of freedom.
function void show (string title, string terms, matrix b, matrix variances, scalar factor)
    matrix result = b ~ sqrt(factor * variances)
    printf "\\n%s\\n", title
    modprint result terms
end function"""
