#include "methods/extensive/solutions.hpp"

#include "methods/heuristics/restriction.hpp"

namespace domsip {

Vector solution_of(const Search& search, const Decision& decision) {
    const auto base_of = [&](int l) {
        return ExtensiveForm::first_column(search.prepared.whole(), l);
    };
    const Vector outcomes = search.outcomes_of(decision);
    if (!all_finite(outcomes)) return {};
    Vector z = decision.x;
    z.resize(base_of(count(decision.recourse)));
    for (int l = 0; l < count(decision.recourse); ++l) {
        for (const auto& [j, value] : decision.recourse[l]) z[base_of(l) + j] = value;
        z[base_of(l + 1) - 1] = outcomes[l];
    }
    ExtensiveForm::complete(search.board.whole_risk(), outcomes, z);
    return z;
}

namespace {

// Returns whether it is acceptable as it stands.
bool offer_as_it_is(Search& search, const ExtensiveForm& form, Vector z,
                    std::vector<SparseVector>& recourse) {
    const Program& program = search.prepared.whole();
    const auto base_of = [&](int l) { return ExtensiveForm::first_column(program, l); };
    snap(form.model, z);
    const Vector x(z.begin(), z.begin() + program.first_columns);
    Vector costs;
    recourse.clear();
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
    return meets_rows(form.model, form.scenario_rows, z, {tolerance::kMasterFeasibility}) &&
           search.acceptance.offer(x, costs, recourse);
}

// Without what a big-M lets through, and to our own tolerances. It is empty if there is none.
Vector solved_for_its_integers(Search& search, const LinearModel& model, const Vector& z) {
    Lp lp(search.workspace, tolerance::kMasterFeasibility);
    lp.model() = model;
    Box& box = lp.model().box;
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0) box.lower[j] = box.upper[j] = z[j];
    }
    lp.set_use(LpUse::kOnce);
    return lp.solve_for_point() == LpStatus::kOptimal ? lp.primal() : Vector{};
}

}  // namespace

void offer_solution(Search& search, Heuristics& heuristics, const ExtensiveForm& form, Vector z) {
    snap(form.model, z);
    const Vector x(z.begin(), z.begin() + search.program.first_columns);
    std::vector<SparseVector> recourse;
    if (offer_as_it_is(search, form, z, recourse)) return;
    // Where quantities compete, the first stage alone would lose the choices of the recourse.
    if (search.prepared.coupled) {
        Vector exact = solved_for_its_integers(search, form.model, z);
        if (!exact.empty() && offer_as_it_is(search, form, std::move(exact), recourse)) return;
    }
    if (search.acceptance.offer(with_best_anchors(search, x)) != Verdict::kAccepted)
        heuristics.run({search, Occasion::kNearMiss, x, [&] { return recourse; }});
}

}  // namespace domsip
