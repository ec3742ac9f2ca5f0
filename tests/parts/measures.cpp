// Whole solves with measures that the core does not know, each one header under `measures/`.
#include <pybind11/stl.h>

#include "bindings/convert.hpp"
#include "measures/cvar.hpp"
#include "measures/exceedance.hpp"
#include "measures/quantile.hpp"
#include "measures/semideviation.hpp"
#include "measures/worst.hpp"

namespace py = pybind11;

namespace domsip {
namespace {

MeasureKind any_measure_named(const std::string& name) {
    for (const MeasureKind& kind : {
             kind_of<Cvar>("cvar"),
             kind_of<Exceedance>("exceedance"),
             kind_of<MeanSemideviation>("mean_semideviation"),
             kind_of<Quantile>("quantile"),
             kind_of<Worst>("worst"),
         }) {
        if (name == kind.name) return kind;
    }
    return measure_named(name);
}

std::vector<RiskTerm> to_terms(py::handle sources, const Program& program) {
    std::vector<RiskTerm> terms;
    for (const py::handle source : sources) {
        RiskTerm term{.kind = any_measure_named(source.attr("measure").cast<std::string>()),
                      .weight = source.attr("weight").cast<double>(),
                      .level = source.attr("level").cast<double>(),
                      .threshold = source.attr("threshold").cast<double>()};
        for (const int j : to_vector<int>(source.attr("allowances"))) {
            require(j >= 0 && j < program.first_columns, "an allowance is no first-stage column");
            term.allowances.push_back({j, 1});
        }
        require(term.is_of_cost() || count(term.allowances) == program.scenarios.size(),
                "each scenario needs an allowance");
        if (!source.attr("benchmark").is_none())
            term.benchmark = to_benchmark(source.attr("benchmark"), program.scenarios.probability);
        require(term.benchmark ? term.weight == 0 : term.weight > 0,
                "a weight must be positive, and dominance has none");
        terms.push_back(std::move(term));
    }
    return terms;
}

py::dict solve_with_terms(py::handle source, py::handle options, py::handle objective,
                          const std::vector<std::pair<py::object, double>>& requirements) {
    Program program = to_program(source);
    program.objective.terms = to_terms(objective, program);
    for (const RiskTerm& term : program.objective.terms)
        require(term.weight > 0, "a constraint has no place in the objective");
    for (const auto& [terms, upper] : requirements)
        program.requirements.push_back({to_terms(terms, program), upper});
    return to_dict(solve(program, to_settings(options), {}), program.second_columns());
}

double size_of_objective(py::handle source, py::handle objective, const Vector& cost) {
    Program program = to_program(source);
    program.objective.terms = to_terms(objective, program);
    return Risk(program, program.objective).size(Vector(program.first_columns), cost, cost);
}

}  // namespace

void bind_measures(py::module_& module) {
    module.def("solve_with_terms", &solve_with_terms);
    module.def("size_of_objective", &size_of_objective);
}

}  // namespace domsip
