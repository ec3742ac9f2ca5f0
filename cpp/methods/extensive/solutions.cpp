#include "methods/extensive/solutions.hpp"

namespace domsip {

Vector solution_of(const Search& search, const Decision& decision) {
    const auto base_of = [&](int l) { return ExtensiveForm::first_column(search.program, l); };
    const Vector outcomes = search.direct.outcomes(decision.x, decision.recourse_cost);
    if (!std::ranges::all_of(outcomes, [](double f) { return std::isfinite(f); })) return {};
    Vector z = decision.x;
    z.resize(base_of(count(outcomes)));
    for (int l = 0; l < count(outcomes); ++l) {
        for (const auto& [j, value] : decision.recourse[l]) z[base_of(l) + j] = value;
        z[base_of(l + 1) - 1] = outcomes[l];
    }
    ExtensiveForm::complete(search.risk, outcomes, z);
    return z;
}

void offer_solution(Search& search, Heuristics& heuristics, const ExtensiveForm& form, Vector z) {
    const Program& program = search.program;
    const auto base_of = [&](int l) { return ExtensiveForm::first_column(program, l); };
    snap(form.model, z);
    const Vector x(z.begin(), z.begin() + program.first_columns);
    Vector costs;
    std::vector<SparseVector> recourse;
    for (int l = 0; l < program.scenarios.size(); ++l) {
        recourse.push_back(nonzeros(std::span(z).subspan(base_of(l), program.second_columns())));
        const int row = ExtensiveForm::outcome_row(program, l);
        double& outcome = z[base_of(l + 1) - 1];
        outcome = 0;
        outcome = dot(form.model.matrix[row], z) - form.model.row_lower[row];
        costs.push_back(0);
        for (const auto& [j, cost] : form.model.matrix[row]) {
            if (j >= base_of(l) && j + 1 < base_of(l + 1)) costs.back() += cost * z[j];
        }
    }
    if (meets_rows(form.model, form.scenario_rows, z, {tolerance::kMasterFeasibility}) &&
        search.acceptance.offer(x, costs, recourse))
        return;
    if (search.acceptance.offer(x) != Verdict::kAccepted)
        heuristics.run({search, Occasion::kNearMiss, x, [&] { return recourse; }});
}

}  // namespace domsip
