"""Each construct of CVXPY follows the uncertain data or is refused by name, and none warns."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import domsip as ds

cp = pytest.importorskip("cvxpy")
pytestmark = pytest.mark.filterwarnings("error")

x, y, v = cp.Variable(), cp.Variable(), cp.Variable(2)
p, rate = cp.Parameter(name="p", value=100.0), cp.Parameter(name="rate", value=3.0)


def bridged(build, **options):
    """p is 2 with probability 3/4, and otherwise 6. Its own value must play no part."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what CVXPY tells the author of the model
        cost, *rows = build()
        model = cp.Problem(cp.Minimize(x + cost), [x == 0, *rows])
    return ds.from_cvxpy(model, x, {p: [2, 6]}, probability=[0.75, 0.25], **options)


def inner_problem(sense):
    t = cp.Variable()
    inner = cp.Problem(sense(t), [t >= y + p] if sense is cp.Minimize else [t <= -y - p])
    return cp.transforms.partial_optimize.partial_optimize(inner, [t])


def both(first, second):
    return cp.hstack([first, second])


class Scaled(cp.atoms.affine.affine_atom.AffAtom):
    """A user's atom that writes the present value of its factor into the matrix."""

    def __init__(self, argument, factor):
        self.factor = factor
        super().__init__(argument)

    def get_data(self):
        return [self.factor]

    def number(self):
        return float(self.factor() if callable(self.factor) else self.factor.value)

    def shape_from_args(self):
        return ()

    def is_incr(self, index):
        return True

    def is_decr(self, index):
        return False

    def numeric(self, values):
        return self.number() * values[0]

    def graph_implementation(self, arguments, shape, data=None):
        operators = cp.lin_ops.lin_utils
        return operators.multiply(operators.create_const(self.number(), ()), arguments[0]), []


class Hinge(cp.abs):
    """A user's atom with a reduction of its own, in which `floor` is no argument."""

    def __init__(self, argument, floor):
        self.floor = floor
        super().__init__(argument)

    def get_data(self):
        return [self.floor]

    def reduced(self, arguments, **_):
        above = cp.Variable()
        return above, [above >= arguments[0], above >= self.floor]


@pytest.fixture(autouse=True)
def hinge_is_registered(monkeypatch):
    monkeypatch.setitem(cp.reductions.dcp2cone.canonicalizers.CANON_METHODS, Hinge, Hinge.reduced)


CONVERTED = [
    (lambda: (y, cp.NonPos(p - y)), 2, 6),
    (lambda: (y, cp.NonNeg(y - p), cp.Zero(v - y)), 2, 6),
    (lambda: (y, y >= 4, cp.FiniteSet(y, both(p, 9))), 9, 6),
    (lambda: (y, y >= 4, cp.FiniteSet(y, both(9, p), ineq_form=True)), 9, 6),
    (lambda: (y, y >= p, cp.FiniteSet(y, [8, 3, 1], ineq_form=True)), 3, 8),
    (lambda: (y, y >= p, cp.FiniteSet(y, both(rate, 7))), 3, 7),
    (lambda: (y, cp.FiniteSet(y - p, [5])), 7, 11),
    (lambda: (cp.sum(v), v >= both(p, 0), cp.FiniteSet(v, [1, 4, 7])), 5, 8),
    (lambda: (y, y >= cp.CallbackParam(lambda: p.value**2), y >= p), 4, 36),
    (lambda: (y, y >= cp.CallbackParam(lambda: (rate * p).value)), 6, 18),
    (lambda: (y, y >= cp.CallbackParam(lambda: 4.0), y >= p), 4, 6),
    (lambda: (cp.CallbackParam(lambda: p.value, nonneg=True) * cp.abs(y), y >= 2), 4, 12),
    (lambda: (y + cp.transforms.indicator([y >= p, cp.NonPos(3 - y)]),), 3, 6),
    (lambda: (y, cp.transforms.indicator([y >= rate * p]) <= 1), 6, 18),
    (lambda: (inner_problem(cp.Minimize), y >= 1), 3, 7),
    (lambda: (-inner_problem(cp.Maximize), y >= 1), 3, 7),
    (lambda: (y, y >= cp.exp(p)), np.exp(2), np.exp(6)),
    (lambda: (y, y >= cp.power(rate, p)), 9, 729),
    (lambda: (y, y >= cp.huber(10, cp.Parameter(value=1, nonneg=True)) + p), 21, 25),
    (lambda: (y * p**2 + y / p, y >= 6), 27, 217),
    (lambda: (cp.power(y, 1) + cp.sum(cp.power(v, 0)), y >= p), 4, 8),
    (lambda: (cp.sum(cp.conv([1, 2], v)), v >= p), 12, 36),
    (lambda: (cp.sum(cp.convolve(both(p, 1), v)), v >= 1), 6, 14),
    (lambda: (cp.sum(cp.kron(p * np.eye(2), cp.diag(v))), v >= 1), 8, 24),
    (lambda: (cp.cumsum(both(p, 1)) @ v, v >= 1), 5, 13),
    (lambda: (cp.dotsort(v, both(p, 3)), v >= [1, 10]), 32, 63),
    (lambda: (cp.sum_largest(v, 1) + cp.norm_inf(v) + cp.sum(cp.cummax(v)), v >= p), 8, 24),
    (lambda: (cp.sum(cp.concatenate([v, v])) + cp.sum(v + np.ones((3, 2))), v >= p), 26, 66),
    (lambda: (cp.sum(cp.Variable((2, 2, 2), bounds=[1, 2])) + p,), 10, 14),
    (lambda: (sum([y] * 10_000), y >= p), 2e4, 6e4),
    (lambda: (Scaled(y + p, rate), y >= 1), 9, 21),
    (lambda: (Scaled(y, 2 * p), y >= 1), 4, 12),
    (lambda: (Scaled(y, lambda: p.value), y >= p), 4, 36),
    (lambda: (y, y >= cp.exp(Scaled(1, lambda: p.value)) + p), np.exp(2) + 2, np.exp(6) + 6),
    (lambda: (Hinge(y, p), y >= 3), 3, 6),
    (lambda: (Hinge(y - 1, rate * rate / 3), y >= p), 3, 5),
    (lambda: (y + cp.quad_form(v, np.zeros((2, 2))), y >= p), 2, 6),
    (lambda: (-cp.geo_mean(v, [1, 0]), v <= p), -2, -6),
]


@pytest.mark.parametrize(("build", "low", "high"), CONVERTED)
def test_each_scenario_has_its_own_data(build, low, high):
    problem = bridged(build)
    result = problem.solve()
    assert result.outcomes == pytest.approx([low, high])
    assert result.objective == pytest.approx(0.75 * low + 0.25 * high)
    assert problem.evaluate(result).outcomes == pytest.approx([low, high])
    assert p.value == 100


@pytest.mark.parametrize(
    ("bounds", "outcomes"),
    [([p, 50], [2, 6]), ([rate * p, None], [6, 18]), ([p * p, rate * p * p], [4, 36])],
)
def test_bounds_may_be_uncertain(bounds, outcomes):
    try:
        bounded = cp.Variable(bounds=bounds)
    except ValueError:
        pytest.skip("this CVXPY takes only numbers as bounds")
    assert bridged(lambda: (bounded,)).solve().outcomes == pytest.approx(outcomes)


def test_other_parameters_are_read_at_each_solve_wherever_they_stand():
    width, base = cp.Parameter(nonneg=True), cp.Parameter(value=1.0)
    late = cp.CallbackParam(lambda: base.value * p.value)
    problem = bridged(lambda: (y, y >= cp.huber(10, width) + late + p))
    with pytest.raises(ds.ModelError, match="has no value"):
        problem.solve()
    width.value, base.value = 2, 10
    assert problem.solve().outcomes == pytest.approx([58, 102])


def test_a_users_atom_reads_its_parameters_at_each_solve():
    shown, hidden = cp.Parameter(), cp.Parameter(value=1.0)
    problems = [
        bridged(lambda factor=factor: (Scaled(y, factor), y >= p))
        for factor in (shown, lambda: hidden.value)
    ]
    shown.value = hidden.value = 5
    for problem in problems:
        assert problem.solve().outcomes == pytest.approx([10, 30])


def test_a_callback_that_is_listed_shows_its_scenarios_to_other_callbacks():
    need = cp.CallbackParam(lambda: 100.0)
    rows = [y >= need + cp.CallbackParam(lambda: rate.value * need.value), x == 0]
    problem = ds.from_cvxpy(cp.Problem(cp.Minimize(y), rows), x, {need: [2, 6]})
    assert problem.solve().outcomes == pytest.approx([8, 24])
    assert (type(need), need.value) == (cp.CallbackParam, 100)


def test_threads_may_share_what_a_callback_reads():
    def outcomes(start):
        t, u = cp.Variable(), cp.Variable()
        model = cp.Problem(cp.Minimize(u), [t == 0, u >= cp.CallbackParam(lambda: p.value)])
        return ds.from_cvxpy(model, t, {p: start + np.arange(200)}).evaluate([0]).outcomes

    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(outcomes, [0, 200]))
    assert np.concatenate(found) == pytest.approx(np.arange(400))
    assert p.value == 100


def test_a_failing_callback_leaves_the_parameters_as_they_were():
    with pytest.raises(ZeroDivisionError):
        bridged(lambda: (y, y >= p + cp.CallbackParam(lambda: 1 / int(p.value - 6))))
    assert p.value == 100


def support_function():
    w = cp.Variable(2)
    return cp.suppfunc(w, [cp.norm1(w) <= 1])(v)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: (cp.exp(y - p),), "holds exp"),
        (lambda: (cp.sum(cp.cumprod(v)) + p,), "holds cumprod"),
        (lambda: (cp.power(y, p),), "holds [pP]ower"),
        (lambda: (cp.square(y - p),), "holds [pP]ower"),
        (lambda: (cp.quad_form(v - p, np.eye(2)),), "holds QuadForm"),
        (lambda: (Hinge(y, v[0]), v >= p), "holds Hinge"),
        (lambda: (Scaled(y, v[0]), v >= p), "holds Scaled"),
        (lambda: (y, cp.SOC(y, v - p)), "holds SOC"),
        (lambda: (cp.transforms.indicator([cp.SOC(y, v - p)]),), "holds SOC"),
        (lambda: (support_function() + p,), "holds SuppFuncAtom"),
        (
            lambda: (cp.perspective(cp.abs(y), cp.Variable(nonneg=True)) + p,),
            "holds [pP]erspective",
        ),
        (lambda: (y - cp.transforms.indicator([y >= p]),), "DCP"),
        (lambda: (-inner_problem(cp.Minimize),), "DCP"),
        (lambda: (y, y >= cp.log(p - 4)), "log .* NaN"),
        (lambda: (y, y >= cp.CallbackParam(lambda: 1.0)), "change no CallbackParam"),
    ],
)
def test_the_rest_is_refused_by_name(build, message):
    with pytest.raises(ds.ModelError, match=message):
        bridged(build)


def test_an_objective_cannot_read_uncertain_data_through_a_callback():
    objective = cp.Minimize(cp.CallbackParam(lambda: p.value) * x)
    with pytest.raises(ds.ModelError, match="CallbackParam that reads uncertain data"):
        bridged(lambda: (y, y >= p), objective=objective)


def test_labels_of_the_tables_have_to_agree():
    pd = pytest.importorskip("pandas")
    need, price = cp.Parameter(2), cp.Parameter(2)
    model = cp.Problem(cp.Minimize(x + price @ v), [x == 0, v >= need])
    table = pd.DataFrame([[1, 2], [3, 4]], ["low", "high"], ["tea", "rice"])
    chance = pd.Series({"low": 0.75, "high": 0.25})
    for scenarios, probability in [
        ({need: table, price: table}, chance[::-1]),
        ({need: table, price: table[::-1]}, None),
        ({need: table, price: table[["rice", "tea"]]}, None),
        ([{need: row, price: [1, 1]} for row in (table.iloc[0], table.iloc[1, ::-1])], None),
    ]:
        with pytest.warns(ds.ModelWarning, match="labels disagree") as seen:
            ds.from_cvxpy(model, x, scenarios, probability=probability)
        assert [warning.filename for warning in seen] == [__file__]
    agreeing = {need: table, price: table.add_suffix(" price")}
    assert ds.from_cvxpy(model, x, agreeing, probability=chance).solve().objective == pytest.approx(
        10
    )
