#include "bindings/convert.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace py = pybind11;
using namespace py::literals;

namespace domsip {
namespace {

// As in MPS files and in HiGHS, a bound this large is none.
void widen(double& bound) {
    if (std::abs(bound) >= tolerance::kInfiniteBound) bound = std::copysign(kInfinity, bound);
}

Vector to_bounds(py::handle object, int size) {
    Vector bounds = to_vector<double>(object);
    require(count(bounds) == size, "the bounds do not match the matrix");
    require(std::ranges::none_of(bounds, [](double b) { return std::isnan(b); }), "a bound is NaN");
    std::ranges::for_each(bounds, widen);
    return bounds;
}

Vector to_finite(py::handle object, int size) {
    Vector values = to_vector<double>(object);
    require(size < 0 || count(values) == size, "the arrays of the program differ in length");
    require(std::ranges::all_of(values, [](double v) { return std::isfinite(v); }),
            "a value is not finite");
    return values;
}

LinearModel to_core(py::handle program) {
    const py::object matrix = program.attr("matrix").attr("tocsr")("copy"_a = true);
    matrix.attr("sum_duplicates")();
    matrix.attr("eliminate_zeros")();
    const auto [rows, columns] = matrix.attr("shape").cast<std::pair<int, int>>();
    LinearModel core;
    core.cost = to_finite(program.attr("cost"), columns);
    core.box = {to_bounds(program.attr("column_lower"), columns),
                to_bounds(program.attr("column_upper"), columns)};
    core.integer = to_vector<std::uint8_t>(program.attr("integer"));
    require(count(core.integer) == columns, "the arrays of the program differ in length");
    core.row_lower = to_bounds(program.attr("row_lower"), rows);
    core.row_upper = to_bounds(program.attr("row_upper"), rows);
    core.matrix.start = to_vector<int>(matrix.attr("indptr"));
    const auto index = to_vector<int>(matrix.attr("indices"));
    const Vector value = to_finite(matrix.attr("data"), count(index));
    for (int k = 0; k < count(index); ++k) core.matrix.entries.push_back({index[k], value[k]});
    return core;
}

Change to_change(int slot, int row, int column, const Program& program) {
    require(slot >= 0 && slot <= static_cast<int>(Slot::kQuantity), "a random value has no slot");
    const auto kind = static_cast<Slot>(slot);
    if (kind == Slot::kQuantity) {
        require(row >= 1 && row <= count(program.quantities) && column >= -1 &&
                    column < program.core.columns(),
                "a random value lies outside the quantities");
        return {kind, -1, column, row};
    }
    const bool is_bound = kind >= Slot::kColumnLower;
    const bool has_row = kind == Slot::kMatrix || (kind >= Slot::kRowLower && !is_bound);
    const bool has_column = kind <= Slot::kCost || is_bound;
    require(!has_row || (row >= program.first_rows && row < program.core.rows()),
            "a random value lies outside the second-stage rows");
    require(!has_column || (column >= (is_bound ? program.first_columns : 0) &&
                            column < program.core.columns()),
            "a random value lies outside the columns");
    return {kind, has_row ? row : -1, has_column ? column : -1};
}

Scenarios to_scenarios(py::handle source, const Program& program) {
    Scenarios scenarios{
        to_finite(source.attr("probability"), -1), {}, to_vector<double>(source.attr("values"))};
    require(std::ranges::any_of(scenarios.probability, [](double p) { return p > 0; }) &&
                std::ranges::min(scenarios.probability) >= 0,
            "the scenarios have no probability distribution");
    const auto slot = to_vector<int>(source.attr("slot"));
    const auto row = to_vector<int>(source.attr("row"));
    const auto column = to_vector<int>(source.attr("column"));
    require(row.size() == slot.size() && column.size() == slot.size() &&
                scenarios.values.size() == slot.size() * scenarios.probability.size(),
            "the arrays of the scenarios differ in length");
    for (int r = 0; r < count(slot); ++r)
        scenarios.changes.push_back(to_change(slot[r], row[r], column[r], program));
    for (auto value = scenarios.values.begin(); value != scenarios.values.end();) {
        for (const Change& change : scenarios.changes) {
            const bool is_bound = change.slot >= Slot::kRowLower && change.slot != Slot::kQuantity;
            require(is_bound ? !std::isnan(*value) : std::isfinite(*value),
                    "a random value is not finite");
            if (is_bound) widen(*value);
            ++value;
        }
    }
    return scenarios;
}

std::vector<RiskTerm> to_terms(py::handle sources, const Program& program) {
    std::vector<RiskTerm> terms;
    for (const py::handle source : sources) {
        RiskTerm term{.kind = measure_named(source.attr("measure").cast<std::string>()),
                      .quantity = source.attr("quantity").cast<int>(),
                      .weight = source.attr("weight").cast<double>(),
                      .level = source.attr("level").cast<double>(),
                      .threshold = source.attr("threshold").cast<double>()};
        if (!term.kind.has_threshold) term.threshold = 0;
        require(term.quantity >= 0 && term.quantity <= count(program.quantities),
                "a term has no quantity");
        if (!source.attr("target").is_none())
            term.benchmark = to_benchmark(source.attr("target"), program.scenarios.probability);
        require(std::isfinite(term.weight) && std::isfinite(term.threshold) &&
                    (term.benchmark ? term.weight == 0 : term.weight > 0),
                "a weight must be positive, and dominance has none");
        terms.push_back(std::move(term));
    }
    return terms;
}

void add_risk(py::handle source, Program& program) {
    for (int q = 1; q <= count(program.quantities); ++q)
        program.quantities[q - 1].coefficients = nonzeros(fixed_coefficients(program, q));
    program.objective.terms = to_terms(source.attr("terms"), program);
    for (const RiskTerm& term : program.objective.terms)
        require(term.weight > 0, "a constraint has no place in the objective");
    for (const py::handle requirement : source.attr("requirements")) {
        const auto upper = requirement.attr("upper").cast<double>();
        require(upper > -kInfinity, "a requirement's limit is NaN or -inf");
        const py::object linear = requirement.attr("linear");
        program.requirements.push_back({to_terms(requirement.attr("terms"), program), upper,
                                        linear.is_none()
                                            ? SparseVector{}
                                            : nonzeros(to_finite(linear, program.first_columns))});
    }
}

}  // namespace

void require(bool condition, const char* what) {
    if (!condition) throw py::value_error(what);
}

std::int64_t to_count(py::handle value) {
    constexpr double kNoLimit = 1e18;
    return static_cast<std::int64_t>(value.is_none() ? kNoLimit
                                                     : std::min(value.cast<double>(), kNoLimit));
}

Benchmark to_benchmark(py::handle benchmark, const Vector& weights) {
    const Vector values = to_vector<double>(benchmark.attr("values"));
    const Vector probability = to_finite(benchmark.attr("probability"), count(values));
    const int order = benchmark.attr("order").cast<int>();
    require(std::ranges::any_of(probability, [](double p) { return p > 0; }),
            "a benchmark is empty");
    require(order == 1 || order == 2, "the order must be 1 or 2");
    for (int k = 0; k < count(values); ++k) {
        const bool may_be_infinite = order == 1 || probability[k] == 0;
        require(std::isfinite(values[k]) || (values[k] == kInfinity && may_be_infinite),
                "only a benchmark's worst value may be infinite, and only at order 1");
    }
    return {values, probability, order, weights};
}

Program to_program(py::handle source) {
    Program program;
    program.first_columns = source.attr("first_columns").cast<int>();
    program.first_rows = source.attr("first_rows").cast<int>();
    program.core = to_core(source);
    require(program.first_columns >= 0 && program.first_columns <= program.core.columns() &&
                program.first_rows >= 0 && program.first_rows <= program.core.rows(),
            "the first stage is larger than the matrix");
    for (int i = 0; i < program.first_rows; ++i) {
        const auto row = program.core.matrix[i];
        require(row.empty() || row.back().index < program.first_columns,
                "a first-stage row holds a recourse column");
    }
    program.cost_offset = source.attr("cost_offset").cast<double>();
    program.objective = {to_finite(source.attr("objective"), program.first_columns),
                         source.attr("objective_offset").cast<double>(),
                         source.attr("expectation_weight").cast<double>()};
    require(program.objective.expectation >= 0, "the weight of the expectation is negative");
    for (const py::handle quantity : source.attr("quantities")) {
        program.quantities.push_back(
            {nonzeros(to_finite(quantity.attr("coefficients"), program.core.columns())),
             quantity.attr("offset").cast<double>()});
    }
    program.scenarios = to_scenarios(source.attr("scenarios"), program);
    add_risk(source, program);
    for (const py::handle benchmark : source.attr("targets")) {
        program.benchmarks.push_back(to_benchmark(benchmark, program.scenarios.probability));
    }
    return program;
}

Settings to_settings(py::handle options) {
    Settings settings;
    const auto method = options.attr("method").cast<std::string>();
    if (method == "dual") settings.method = Method::kDual;
    if (method == "extensive") settings.method = Method::kExtensive;
    settings.gap = options.attr("gap").cast<double>();
    settings.absolute_gap = options.attr("absolute_gap").cast<double>();
    const py::object time_limit = options.attr("time_limit");
    if (!time_limit.is_none()) settings.time_limit = time_limit.cast<double>();
    settings.node_limit = to_count(options.attr("node_limit"));
    settings.threads = options.attr("workers").cast<int>();
    settings.polish = options.attr("polish").cast<bool>();
    settings.keep_recourse = options.attr("keep_recourse").cast<bool>();
    if (!options.attr("start").is_none()) settings.start = to_finite(options.attr("start"), -1);
    const py::object diagnostics = options.attr("diagnostics");
    settings.diagnostics = {diagnostics.attr("highs_only").cast<bool>(),
                            diagnostics.attr("eager_prices").cast<bool>(),
                            diagnostics.attr("eager_rival").cast<bool>(),
                            diagnostics.attr("eager_search").cast<bool>(),
                            diagnostics.attr("eager_sparse").cast<bool>(),
                            {diagnostics.attr("sabotage_period").cast<int>(),
                             diagnostics.attr("sabotage_status").cast<int>()}};
    return settings;
}

Vector to_decision(py::handle decision, const Program& program) {
    return to_finite(decision, program.first_columns);
}

py::array_t<double> recourse_table(const Evaluation& evaluation, int columns) {
    py::array_t<double> table({count(evaluation.recourse), columns});
    double* row = table.mutable_data();
    for (int l = 0; l < count(evaluation.recourse); ++l, row += columns) {
        const bool exists = std::isfinite(evaluation.outcomes[l]);
        std::fill_n(row, columns, exists ? 0 : std::numeric_limits<double>::quiet_NaN());
        for (const auto& [j, value] : evaluation.recourse[l]) row[j] += value;
    }
    return table;
}

py::dict to_dict(const Result& result, int second_columns) {
    py::list parts;
    for (const Part& part : result.statistics) {
        parts.append(py::dict(
            "kind"_a =
                word_of(part.kind, "step", "method", "bound", "measure", "heuristic", "branching"),
            "part"_a = part.name, "calls"_a = part.calls, "seconds"_a = part.seconds,
            "lp_solves"_a = part.lp_solves, "mip_solves"_a = part.mip_solves, "cuts"_a = part.cuts,
            "prunes"_a = part.prunes, "children"_a = part.children,
            "decisions"_a = part.decisions));
    }
    py::dict fields(
        "status"_a = word_of(result.status, "optimal", "infeasible", "unbounded", "time_limit",
                             "node_limit", "interrupted", "stalled"),
        "method"_a = word_of(result.method, "auto", "dual", "extensive", "branch_and_cut"),
        "statistics"_a = py::tuple(parts), "objective"_a = result.objective,
        "bound"_a = result.bound, "decision"_a = py::none(), "outcomes"_a = py::none(),
        "recourse"_a = py::none(), "polished"_a = result.polished, "seconds"_a = result.seconds,
        "polish_seconds"_a = result.polish_seconds, "nodes"_a = result.nodes,
        "lp_solves"_a = result.effort.lp_solves, "mip_solves"_a = result.effort.mip_solves,
        "history"_a = to_table(result.history, 3), "notes"_a = py::tuple(py::cast(result.notes)));
    if (result.decision) {
        fields["decision"] = to_array(*result.decision);
        fields["outcomes"] = to_array(result.evaluation.outcomes);
        if (!result.evaluation.quantities.empty())
            fields["quantities"] = to_table(result.evaluation.quantities);
    }
    if (!result.evaluation.recourse.empty())
        fields["recourse"] = recourse_table(result.evaluation, second_columns);
    return fields;
}

py::dict to_dict(const Progress& progress) {
    return py::dict("phase"_a = word_of(progress.phase, "search", "check", "extensive", "polish"),
                    "seconds"_a = progress.seconds, "nodes"_a = progress.nodes,
                    "open_nodes"_a = progress.open_nodes, "objective"_a = progress.objective,
                    "bound"_a = progress.bound, "scenarios_done"_a = progress.scenarios_done,
                    "scenarios_total"_a = progress.scenarios_total);
}

py::dict to_dict(const LinearModel& model) {
    std::vector<int> index;
    Vector value;
    for (const Entry& entry : model.matrix.entries) {
        index.push_back(entry.index);
        value.push_back(entry.value);
    }
    return py::dict("start"_a = to_array(model.matrix.start), "index"_a = to_array(index),
                    "value"_a = to_array(value), "row_lower"_a = to_array(model.row_lower),
                    "row_upper"_a = to_array(model.row_upper),
                    "column_lower"_a = to_array(model.box.lower),
                    "column_upper"_a = to_array(model.box.upper),
                    "integer"_a = to_array(model.integer).attr("astype")("bool"),
                    "cost"_a = to_array(model.cost));
}

}  // namespace domsip
