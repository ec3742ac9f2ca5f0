#pragma once

#include <optional>

#include "methods/team.hpp"

namespace domsip {

/// Finds decisions for a method that has found none: the tree of `auto` with all its heuristics, in
/// a search of its own. Only decisions leave it, so the method's bounds and nodes stay its own.
class Scout {
  public:
    explicit Scout(Search& main) : main_(main) {}

    /// Catches up with its share of the method's work. Returns whether it has a better decision.
    bool take_turn();

  private:
    struct Party {
        explicit Party(const Search& main);

        Settings settings;
        Hooks silent;
        Search search;
        Heuristics heuristics;
        Team team;
    };

    Search& main_;
    std::optional<Party> party_;
    bool is_done_ = false;
    std::int64_t last_turn_ = 0;  // the method's work then
    std::int64_t granted_ = 0;
};

}  // namespace domsip
