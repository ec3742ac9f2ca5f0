#include "methods/automatic.hpp"

#include <cstdlib>
#include <limits>

#include "methods/branch_and_cut.hpp"
#include "methods/extensive.hpp"
#include "methods/extensive_form.hpp"

namespace domsip {

std::string solve_automatically(Search& search) {
    Scoreboard& board = search.board;
    BranchAndCut tree(search);
    tree.run_until(std::numeric_limits<std::int64_t>::max());
    const bool settled = board.gap_closed() || board.gap_is_round_off();
    if (settled || search.stop.requested() || board.nodes >= search.settings.node_limit ||
        !ExtensiveForm::fits_in_memory(search.program)) {
        if (!search.stop.requested()) Restriction(search, &tree.master()).centre_incumbent();
        return "branch_and_cut";
    }
    solve_extensive(search, search.settings.node_limit - board.nodes);
    if (!search.stop.requested()) Restriction(search, &tree.master()).centre_incumbent();
    return "extensive";
}

}  // namespace domsip
