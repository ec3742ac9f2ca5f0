"""pandas labels that disagree draw one warning, on the line that made them meet."""

import operator
import pickle
import warnings

import numpy as np
import pytest

import domsip as ds

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")

CROPS, YEARS = ["rye", "oats", "maize"], ["dry", "fair", "wet"]
price = pd.Series([3.0, 2, 5], CROPS)
harvest = pd.DataFrame(np.arange(1.0, 10).reshape(3, 3), YEARS, CROPS)
chance = pd.Series([0.2, 0.5, 0.3], YEARS)


def sown():
    """A variable that has met the crops."""
    area = ds.Variable(3, name="area", nonneg=True)
    ds.multiply(price, area)
    return area


def farm(area, *others):
    first = ds.FirstStage([area, *others], constraints=[area <= 1])
    return ds.Problem(ds.Maximize(ds.sum(area)), first, ds.Scenario())


def set_value(leaf, value):
    leaf.value = value


def through_two_variables(series):
    x, y = ds.Variable(3), ds.Variable(3)
    return [x <= y, x <= price, y <= series]


def through_a_parameter(series):
    parameter = ds.Parameter(3)
    set_value(parameter, price)
    return parameter + series


def into_a_parameter(series):
    parameter = ds.Parameter(3)
    ds.multiply(parameter, sown())
    set_value(parameter, series)


def assert_one_warning(action, *arguments, match="labels disagree"):
    with pytest.warns(ds.ModelWarning, match=match) as seen:
        action(*arguments)
    assert [warning.filename for warning in seen] == [__file__]


BY_CROP = [
    *(
        lambda s, f=f: f(sown(), s)
        for f in (operator.add, operator.sub, operator.mul, operator.truediv, operator.matmul)
    ),
    *(
        lambda s, f=f: f(s, sown())
        for f in (operator.add, operator.sub, operator.mul, operator.matmul, np.dot, np.inner)
    ),
    *(lambda s, f=f: f(sown(), s) for f in (operator.le, operator.ge, operator.eq, ds.minimum)),
    lambda s: s >= sown(),
    lambda s: s.dot(sown()),
    lambda s: np.dot(harvest.T, ds.Variable(3)) <= s,
    lambda s: np.mean(sown() * np.ones((2, 3)), axis=0) <= s,
    lambda s: np.average(sown(), weights=s),
    lambda s: ds.multiply(price, s),
    lambda s: ds.maximum(price, s, s),
    lambda s: ds.Uncertain(harvest) ** s,
    lambda s: ds.Uncertain(harvest) @ s,
    lambda s: s @ ds.Uncertain(harvest),
    lambda s: ds.expectation(ds.Uncertain(harvest)) * s,
    lambda s: ds.Uncertain([price, s]),
    lambda s: ds.vstack([sown(), s]),
    lambda s: ds.sum([sown(), s]),
    lambda s: ds.cumsum(-2 * ds.pos(sown())) >= s,
    lambda s: (sown() * np.ones((2, 3))).T.sum(axis=1) <= s,
    lambda s: (sown() * np.ones((2, 3)))[1] <= s,
    lambda s: sown().reshape((3, 1))[:, 0] <= s,
    lambda s: ds.Variable(3) @ harvest <= s,
    lambda s: ds.Variable(3) + harvest.T @ ds.Variable(3) <= s,
    lambda s: pd.DataFrame([s, s]) @ sown(),
    lambda s: ds.Variable(3, bounds=[0 * price, s]),
    lambda s: ds.Variable(3, bounds=[0, price]) <= s,
    lambda s: ds.Variable(3, bounds=[0, ds.Uncertain(harvest)]) <= s,
    lambda s: ds.Parameter(value=s) * sown(),
    lambda s: set_value(sown(), s),
    lambda s: pickle.loads(pickle.dumps(sown())) <= s,
    lambda s: farm(sown()).evaluate(s),
    lambda s: farm(sown()).evaluate({"area": s}),
    lambda s: farm(sown()).solve(start=[s / 10]),
    through_two_variables,
    through_a_parameter,
    into_a_parameter,
]


@pytest.mark.parametrize("action", BY_CROP)
def test_entries_have_to_agree(action):
    assert_one_warning(action, price[::-1], match="another order: write one.reindex")
    assert_one_warning(action, price.rename({"oats": "peas"}), match="peas")
    for agreeing in (price.copy(), price.reset_index(drop=True)):
        action(agreeing)


def in_the_objective(series):
    x = ds.Variable()
    objective = ds.Minimize(ds.expectation(ds.Uncertain(series) * x))
    return ds.Problem(objective, ds.FirstStage(x), ds.Scenario(ds.Uncertain(chance)))


def in_the_first_stage(series):
    x = ds.Variable()
    first = ds.FirstStage(x, constraints=x >= ds.expectation(ds.Uncertain(series)))
    return ds.Problem(ds.Minimize(x), first, ds.Scenario(ds.Uncertain(chance)))


def at_every_step(series):
    x = ds.Variable()
    scenario = ds.Scenario(ds.Uncertain(chance) * x + ds.Uncertain(series), probability=chance)
    return ds.Problem(ds.Minimize(ds.expectation(scenario.cost)), ds.FirstStage(x), scenario)


BY_YEAR = [
    lambda s: ds.Uncertain(harvest) * ds.Uncertain(s),
    lambda s: ds.hstack([ds.Uncertain(harvest)[0], ds.Uncertain(s)]),
    lambda s: ds.Scenario(ds.sum(ds.Uncertain(harvest) ** 2), probability=s),
    lambda s: ds.Scenario(ds.Uncertain(harvest)[0], [ds.Variable() >= ds.Uncertain(s)]),
    lambda s: ds.Scenario(ds.Variable(bounds=[ds.Uncertain(s), None]), probability=chance),
    in_the_objective,
    in_the_first_stage,
    at_every_step,
]


@pytest.mark.parametrize("action", BY_YEAR)
def test_scenarios_have_to_agree(action):
    assert_one_warning(action, chance[::-1])
    assert_one_warning(action, chance.rename({"wet": "flood"}))
    for agreeing in (chance.copy(), chance.reset_index(drop=True), chance.to_numpy()):
        action(agreeing)


@pytest.mark.parametrize(
    "action",
    [
        lambda: ds.Uncertain(harvest.T) @ sown(),
        lambda: ds.Variable((3, 3)) * harvest + harvest.iloc[::-1, ::-1],
        lambda: ds.Variable((3, 3)) * harvest <= chance,
        lambda: sown() @ harvest,
        lambda: sown()[:2] <= price[["oats", "rye"]],
        lambda: ds.Scenario(ds.Uncertain(chance), name=YEARS[::-1]),
        lambda: ds.multiply(pd.Series([5, 1, 3]), pd.Series([5, 1, 3]).sort_values()),
        lambda: set_value(ds.Parameter(value=price), price[::-1]),
        lambda: farm(sown()).evaluate(pd.Series(0, ["area[1]", "area[0]", "area[2]"])),
        lambda: farm(sown(), ds.Variable()).evaluate(pd.Series(0, [*CROPS[::-1], "barn"])),
    ],
)
def test_other_disagreements(action):
    assert_one_warning(action)


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2030-01-01", periods=3),
        pd.date_range("2030-01-01", periods=3, tz="UTC"),
        pd.period_range("2030-01", periods=3, freq="M"),
        pd.to_timedelta([1, 2, 3], unit="h"),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
        pd.CategoricalIndex(CROPS),
        pd.Index([0.5, np.nan, 2]),
        pd.Index([1, "b", None]),
        pd.RangeIndex(2030, 2033),
    ],
)
def test_every_kind_of_index_is_read(index):
    series = pd.Series([1, 2, 3], index)
    product = ds.multiply(series, series.copy())
    assert b"pandas" not in pickle.dumps(product)
    assert_one_warning(operator.add, product, series[::-1])


def test_labels_need_not_be_of_one_type():
    days = pd.date_range("2030-01-01", periods=2)
    for one, other in [([2030, 2031], ["2030", "2031"]), ([4, 5], [4.0, 5.0]), (days, days.date)]:
        assert ds.multiply(pd.Series(2, one), pd.Series(3, other)).value.tolist() == [6, 6]


def test_shifts_and_reorderings_are_deliberate():
    area = sown()
    rows = [
        area[1:] - area[:-1] <= price.iloc[1:],
        area[:-1] <= price.iloc[1:],
        area == area[[2, 0, 1]],
        area == ds.hstack([area[1:], area[:1]]),
        area[::-1] <= price[::-1],
        ds.diff(area) <= price.iloc[:-1],
        np.ones((3, 3)) @ area <= chance,
        ds.multiply(price.to_frame("cost"), price.to_frame("limit")) >= area[:, None],
    ]
    assert [row.shape[0] for row in rows] == [2, 2, 3, 3, 3, 2, 3, 3]


def test_parameters_may_roll_on_unless_fixed_data_hold_them():
    series = pd.Series(1.0, pd.date_range("2030-01-01", periods=6))
    load, tariff = ds.Parameter(3), ds.Parameter(3)
    use = tariff * (ds.Variable(3) + load)
    for day in range(3):
        load.value = tariff.value = series.iloc[day : day + 3]
    ds.multiply(use, series.iloc[2:5])
    assert_one_warning(set_value, load, series.iloc[3:])


def test_a_loop_over_days_does_not_flood_the_screen():
    x = ds.Variable(2)
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("default")
        for day in range(1, 50):
            ds.multiply(x, pd.Series(1, [day, day + 100]))
    assert len(seen) == 2


def test_the_model_stays_as_written_and_the_advice_mends_it():
    def best(limit):
        area = ds.Variable(3, nonneg=True)
        first = ds.FirstStage(area, profit=price @ area, constraints=area <= limit)
        return ds.Problem(ds.Maximize(first.profit), first, ds.Scenario()).solve().objective

    limit = pd.Series({"maize": 1, "oats": 0, "rye": 10})
    with pytest.warns(ds.ModelWarning, match="'rye' meets 'maize' at position 0"):
        assert best(limit) == pytest.approx(53)
    assert best(limit.to_numpy()) == pytest.approx(53)
    assert best(limit.reindex(price.index)) == pytest.approx(35)
