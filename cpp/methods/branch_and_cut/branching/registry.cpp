#include "methods/branch_and_cut/branching/around_point.hpp"
#include "methods/branch_and_cut/branching/level.hpp"
#include "methods/branch_and_cut/branching/reliability.hpp"
#include "methods/branch_and_cut/branching/spatial.hpp"

namespace domsip {

Plugins<BranchingRule> branching_rules(Search& search) {
    Plugins<BranchingRule> rules(search.statistics, PartKind::kBranching);
    // A binary first stage has far fewer ways to go than the scenarios' levels have.
    rules.add<BranchingAroundPoint>("around_point", BranchingAroundPoint::kOnlyBinary);
    rules.add<ReliabilityBranching>("indicator", ReliabilityBranching::kWithIndicators);
    rules.add<LevelBranching>("level", LevelBranching::kIfBetter);
    rules.add<ReliabilityBranching>("reliability", ReliabilityBranching::kFractional);
    rules.add<BranchingAroundPoint>("around_point", BranchingAroundPoint::kBeforeLevels);
    rules.add<LevelBranching>("level", LevelBranching::kAlways);
    rules.add<SpatialBranching>("spatial");
    rules.add<BranchingAroundPoint>("around_point", BranchingAroundPoint::kAnyLinks);
    // Rounding may be all that parts a whole point from the bound.
    rules.add<ReliabilityBranching>("reliability", ReliabilityBranching::kRoundedAway);
    return rules;
}

}  // namespace domsip
