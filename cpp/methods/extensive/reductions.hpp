#pragma once

#include "search/search.hpp"

// Changes to the model of an `ExtensiveForm` that keep its optimal value.
namespace domsip {

/// Outcomes and tenders need only be as bad as their rows say. Without the other half of those
/// equations, presolve sees that no flow need pass its demand, which is what flow covers rest on.
void relax_definitions(const Search& search, LinearModel& model);

/// Gives the columns of both stages that have no upper bound the one that presolve then finds.
void bound_flows(const Search& search, LinearModel& model);

/// Frees the rows of each scenario that is no harder than one which is held to as low a level.
void drop_implied_scenarios(const Search& search, LinearModel& model);

}  // namespace domsip
