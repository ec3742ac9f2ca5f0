"""The equivalent that is handed to highspy has the optimum of `solve`."""

import highspy
import pytest

import domsip as ds
from dual.workshop import optimum, workshop
from report.depot import depot


def optimum_of(problem):
    highs = problem.to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def newsstand(price=5.0, entry=1.0):
    papers = ds.Variable(bounds=[0, 9], name="daily papers")
    first = ds.FirstStage(papers, profit=7 - 2 * papers)
    sold = ds.Variable(name="sold")
    limits = [entry * sold <= entry * papers, sold <= ds.Uncertain([2, 5, 8, 99])]
    day = ds.Scenario(profit=price * sold, constraints=limits, probability=[0.3, 0.4, 0.3, 0])
    return ds.Problem(ds.Maximize(ds.expectation(first.profit + day.profit) + 100), first, day)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("maximise", [False, True])
def test_a_model_and_its_files(order, maximise, tmp_path):
    problem, right = workshop(order, maximise=maximise), optimum(order) * (-1 if maximise else 1)
    problem.write(tmp_path)
    for each in (problem, ds.read(tmp_path)):
        assert [optimum_of(each), each.solve().objective] == pytest.approx([right, right])


def test_an_expected_profit_with_constants_follows_its_parameter():
    price = ds.Parameter(nonneg=True)
    problem = newsstand(price)
    with pytest.raises(ds.ModelError, match="no value"):
        problem.to_highs()
    for price.value, right in ((5, 117.5), (10, 141)):
        assert [optimum_of(problem), problem.solve().objective] == pytest.approx([right] * 2, 1e-4)


def test_a_cvxpy_problem():
    cp = pytest.importorskip("cvxpy")
    size, need = cp.Variable(integer=True, name="size"), cp.Parameter()
    model = cp.Problem(cp.Minimize(3 + 2 * size + 5 * cp.pos(need - size)), [size >= 0])
    problem = ds.from_cvxpy(model, [size], {need: [1.5, 3.5]})
    assert [optimum_of(problem), problem.solve().objective] == pytest.approx([10.25, 10.25])


@pytest.mark.parametrize("make", [depot, newsstand])
def test_it_is_the_written_equivalent_and_says_nothing(make, tmp_path, capfd):
    make().write(tmp_path / "written.mps")
    handed, read = make().to_highs(), highspy.Highs()
    read.silent()
    read.readModel(str(tmp_path / "written.mps"))
    for part in ("col_names_", "row_names_", "integrality_", "sense_", "offset_", "col_upper_"):
        assert getattr(handed.getLp(), part) == getattr(read.getLp(), part)
    assert handed.getModelStatus() == highspy.HighsModelStatus.kNotset
    handed.run()
    assert handed.getSolution().col_value[0] == pytest.approx(5)
    assert capfd.readouterr() == ("", "")


def test_an_infeasible_problem_stays_so():
    highs = depot(ds.Benchmark([12])).to_highs()
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


@pytest.mark.filterwarnings("error")
def test_no_coefficient_is_dropped_silently():
    entries = newsstand().to_highs().getNumNz()
    for entry in (1e-11, 1e16):
        assert newsstand(entry=entry).to_highs().getNumNz() == entries
    with pytest.warns(ds.InputWarning, match="the equivalent has 6"):
        newsstand(entry=1e-13).to_highs()
