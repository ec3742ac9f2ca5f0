// The simplex methods and the parts of branch and cut, without the checks and fallbacks that
// surround them.
#include <pybind11/stl.h>

#include "bindings/convert.hpp"
#include "linear/branch_and_bound.hpp"
#include "linear/elimination.hpp"
#include "linear/simplex.hpp"
#include "linear/sparse/sparse_simplex.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace domsip {
namespace {

LinearModel to_model(py::handle source) {
    const auto array = [&](const char* name) { return to_vector<double>(source.attr(name)); };
    LinearModel model{array("cost"),
                      {array("lower"), array("upper")},
                      to_vector<std::uint8_t>(source.attr("integer")),
                      {},
                      array("row_lower"),
                      array("row_upper")};
    for (const py::handle row : source.attr("matrix")) {
        for (const Entry& entry : nonzeros(to_vector<double>(row)))
            model.matrix.entries.push_back(entry);
        model.matrix.close_row();
    }
    return model;
}

// Each model differs from the one before only as a warm start allows.
py::list solve_in_turn(const py::list& models, const std::string& method, double cutoff) {
    Stop stop(kInfinity);
    Workspace workspace(Program{}, stop, {});
    LinearModel model = to_model(models[0]);
    Simplex dense(model, workspace, tolerance::kSolverFeasibility);
    dense.load({}, method == "careful");
    SparseSimplex sparse(model, tolerance::kSolverFeasibility, stop, workspace.effort.work);
    py::list answers;
    const auto note = [&](SimplexClaim claim, const auto& simplex) {
        const Vector primal(simplex.primal().begin(), simplex.primal().end());
        answers.append(py::make_tuple(
            word_of(claim, "optimal", "cutoff", "infeasible", "dual_infeasible", "lost"),
            to_array(primal), to_array(simplex.multipliers())));
    };
    for (const py::handle next : models) {
        model = to_model(next);
        if (method == "sparse") {
            note(sparse.solve(cutoff, std::numeric_limits<int>::max(), false), sparse);
        } else {
            note(dense.solve(cutoff), dense);
        }
    }
    return answers;
}

// The reduced model, its offset, and what `solve` gives for it, expanded.
py::object presolve_around(py::handle source, const py::function& solve) {
    const LinearModel model = to_model(source);
    Presolve presolve;
    LinearModel reduced;
    if (!presolve.reduce(model, model.box, reduced)) return py::none();
    const py::object point = solve(to_dict(reduced));
    if (point.is_none()) return py::none();
    const Vector values = to_vector<double>(point);
    Vector expanded;
    presolve.expand(values, expanded);
    return py::make_tuple(dot(reduced.cost, values) + presolve.offset(), to_array(expanded));
}

// The rows that rounds of cuts leave in the LP, each as its entries and its limit.
py::list cuts_of_mip(py::handle source, bool sparse) {
    Stop stop(kInfinity);
    Workspace workspace(Program{}, stop, {});
    workspace.switches.eager_sparse = sparse;
    Lp lp(workspace);
    lp.model() = to_model(source);
    const LinearModel& model = lp.model();
    int row = model.rows();
    MipCuts(workspace).strengthen(lp, kInfinity, true);
    py::list cuts;
    for (; row < model.rows(); ++row) {
        Vector entries(model.columns());
        for (const auto& [j, a] : model.matrix[row]) entries[j] = a;
        cuts.append(py::make_tuple(to_array(entries), model.row_upper[row]));
    }
    return cuts;
}

py::tuple branch_and_bound(py::handle source, bool thorough, bool sparse) {
    Stop stop(kInfinity);
    Workspace workspace(Program{}, stop, {});
    workspace.switches.eager_sparse = sparse;
    MipLimits limits;
    limits.thorough = thorough;
    MipAnswer answer;
    LinearModel model = to_model(source);
    Elimination elimination;
    if (thorough) elimination.reduce(model);
    BranchAndBound(workspace).solve(model, limits, answer);
    if (!answer.solution.empty()) elimination.expand(answer.solution);
    return py::make_tuple(answer.bound, answer.value, to_array(answer.solution));
}

}  // namespace

void bind_linear(py::module_& module) {
    module.def("simplex", &solve_in_turn, "models"_a, "method"_a, "cutoff"_a = kInfinity);
    module.def("presolve", &presolve_around, "model"_a, "solve"_a);
    module.def("cuts_of_mip", &cuts_of_mip, "model"_a, "sparse"_a);
    module.def("branch_and_bound", &branch_and_bound, "model"_a, "thorough"_a = false,
               "sparse"_a = false);
}

}  // namespace domsip
