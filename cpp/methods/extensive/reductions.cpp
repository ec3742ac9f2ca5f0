#include "methods/extensive/reductions.hpp"

#include <cmath>

#include "linear/presolve.hpp"
#include "methods/extensive/form/extensive_form.hpp"
#include "program/scenario_order.hpp"

namespace domsip {

void relax_definitions(const Search& search, LinearModel& model) {
    const Program& program = search.prepared.whole();
    for (int l = 0; l < program.scenarios.size(); ++l)
        model.row_lower[ExtensiveForm::outcome_row(program, l)] = -kInfinity;
    const Decomposition& structure = search.pool.structure();
    std::vector<LinkRole> roles(structure.links.size());
    for (const Block& block : structure.blocks) {
        for (int k = 0; k < count(block.links); ++k) {
            roles[block.links[k]].less_helps &= block.roles[k].less_helps;
            roles[block.links[k]].more_helps &= block.roles[k].more_helps;
        }
    }
    for (int k = 0; k < count(roles); ++k) {
        if (structure.links[k] < search.prepared.decision_size()) continue;
        const int row = program.first_rows - (program.first_columns - structure.links[k]);
        if (roles[k].less_helps) {
            model.row_lower[row] = -kInfinity;
        } else if (roles[k].more_helps) {
            model.row_upper[row] = kInfinity;
        }
    }
}

void bound_flows(const Search& search, LinearModel& model) {
    const Program& program = search.prepared.whole();
    LinearModel relaxed = model;
    relax_definitions(search, relaxed);
    Presolve presolve;
    LinearModel reduced;
    if (!presolve.reduce(relaxed, relaxed.box, reduced)) return;
    const auto bound = [&](int from, int columns) {
        for (int j = from; j < from + columns; ++j) {
            const double most = presolve.box().upper[j];
            if (model.box.upper[j] == kInfinity && std::abs(most) <= tolerance::kLarge &&
                most > model.box.lower[j] + tolerance::kSliver)
                model.box.upper[j] = most;
        }
    };
    bound(0, search.prepared.decision_size());
    for (int l = 0; l < program.scenarios.size(); ++l)
        bound(ExtensiveForm::first_column(program, l), program.second_columns());
}

void drop_implied_scenarios(const Search& search, LinearModel& model) {
    const Program& program = search.prepared.whole();
    if (count(search.board.whole_risk().terms) != 1) return;
    for (const int l : implied_scenarios(
             program, search.board.whole_risk().terms.front().measure->root_levels())) {
        for (int i = ExtensiveForm::outcome_row(program, l - 1) + 1;
             i <= ExtensiveForm::outcome_row(program, l); ++i) {
            model.row_lower[i] = -kInfinity;
            model.row_upper[i] = kInfinity;
        }
    }
}

}  // namespace domsip
