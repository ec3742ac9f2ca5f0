#include "methods/branch_and_cut/bounds/box_support.hpp"
#include "methods/branch_and_cut/bounds/capped_recourse.hpp"
#include "methods/branch_and_cut/bounds/common_dual.hpp"
#include "methods/branch_and_cut/bounds/in_out.hpp"
#include "methods/branch_and_cut/bounds/lifted_lps.hpp"
#include "methods/branch_and_cut/bounds/mixing_cuts.hpp"
#include "methods/branch_and_cut/bounds/proven_recourse.hpp"
#include "methods/branch_and_cut/bounds/sampled_duals.hpp"
#include "methods/branch_and_cut/bounds/scenario_lps.hpp"
#include "methods/branch_and_cut/bounds/stored_duals.hpp"
#include "methods/branch_and_cut/bounds/stored_minorants.hpp"

namespace domsip {

// From the cheapest to the strongest.
Plugins<BoundSource> bound_sources(Search& search) {
    Plugins<BoundSource> sources(search.statistics, PartKind::kBound);
    const auto mixing_sets = std::make_shared<MixingSets>();
    sources.add<StoredMixing>("stored_mixing", mixing_sets);
    sources.add<NewMixing>("new_mixing", search, mixing_sets, NewMixing::kFirstAtRoot);
    sources.add<InOut>("in_out");
    sources.add<StoredDuals>("stored_duals");
    sources.add<StoredMinorants>("stored_minorants");
    sources.add<SampledDuals>("sampled_duals");
    sources.add<CommonDual>("common_dual");
    sources.add<ScenarioLps>("scenario_lps");
    sources.add<NewMixing>("new_mixing", search, mixing_sets, NewMixing::kAfterMinorants);
    sources.add<LiftedLps>("lifted_lps");
    sources.add<ProvenRecourse>("proven_recourse");
    sources.add<BoxSupport>("box_support");
    sources.add<CappedRecourse>("capped_recourse");
    return sources;
}

}  // namespace domsip
