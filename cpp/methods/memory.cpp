#include "methods/memory.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>

namespace domsip {
namespace {

constexpr int kRememberedPrograms = 3;
constexpr int kRememberedSolves = 32;
constexpr int kLentCutSets = 3;

bool has_same_recourse(const Program& one, const Program& other) {
    const auto data = [](const Program& own) {
        return std::tie(own.first_columns, own.first_rows, own.cost_offset, own.forgives_dust,
                        own.may_strengthen, own.core, own.quantities, own.scenarios);
    };
    const auto is_same_row = [](const CouplingRow& a, const CouplingRow& b) {
        return a.quantity == b.quantity && a.linear == b.linear;
    };
    return data(one) == data(other) &&
           std::ranges::equal(one.coupling, other.coupling, is_same_row) &&
           (one.coupling.empty() ||
            (one.objective.expectation > 0) == (other.objective.expectation > 0));
}

bool is_elastic(const Search& search, const Cut& cut) {
    return std::ranges::count(cut.entries, search.program.first_columns, &Entry::index) > 0;
}

// It holds up an estimate of a convex measure, which neither a weight nor a limit changes.
bool is_on_value(const Search& search, const Cut& cut) {
    const int last = cut.entries.empty() ? -1 : cut.entries.back().index;
    const auto estimates = [&](const Risk::Term& term) {
        return term.kind.is_convex && last >= term.first_estimate &&
               last < term.first_estimate + count(term.measure->estimates());
    };
    return search.program.coupling.empty() && !is_elastic(search, cut) &&
           std::ranges::any_of(search.risk.terms, estimates);
}

}  // namespace

bool Lessons::hold_for(const Prepared& prepared) const {
    const auto frame = [](const Prepared& own) {
        return std::tuple(own.views(), own.coupled.has_value(), own.tenders, own.lead, own.paid,
                          own.cost_scale, own.column_units, own.quantity_scales);
    };
    if (frame(prepared) != frame(prepared_)) return false;
    for (int view = 0; view < prepared.views(); ++view) {
        if (!has_same_recourse(prepared.view(view), prepared_.view(view))) return false;
    }
    return !prepared.coupled || has_same_recourse(prepared.whole(), prepared_.whole());
}

void Lessons::lend(Search& search) {
    const auto call = search.statistics.call(PartKind::kHeuristic, "earlier_solves");
    for (int view = 0; view < count(scenarios_); ++view)
        search.views[view].pool.restock(std::move(scenarios_[view]));
    scenarios_.clear();
    search.acceptance.restock(std::exchange(tests_, {}));
    for (const Decision& decision : std::views::reverse(decisions_))
        search.acceptance.offer_again(decision);
    search.is_in_sequence = true;
    search.is_warm = !decisions_.empty();
}

void Lessons::take_back(Search& search) {
    for (View& view : search.views) scenarios_.push_back(view.pool.take_stock());
    // With coupling rows, what a scenario costs depends on their limits.
    if (search.program.coupling.empty()) tests_ = search.acceptance.take_stock();
    if (!search.board.incumbent()) return;
    const Decision& best = *search.board.incumbent();
    std::erase_if(decisions_, [&](const Decision& known) { return known.x == best.x; });
    if (count(decisions_) == kRememberedSolves) decisions_.erase(decisions_.begin());
    decisions_.push_back(best);
}

Lessons::CutSet Lessons::cut_set_of(const Search& search) {
    CutSet set{{}, {}, {}, search.program.coupling, {}};
    for (const Risk::Term& term : search.risk.terms) {
        set.terms.push_back(term);
        set.sums.push_back(term.sum);
    }
    for (int sum = 0; sum < search.risk.requirements(); ++sum)
        set.requirements.push_back({{}, search.risk.limit(sum, 0), search.risk.linear(sum)});
    return set;
}

bool Lessons::has_same_columns(const CutSet& one, const CutSet& other) {
    const auto meaning = [](const RiskTerm& term) {
        return std::tuple(std::string_view(term.kind.name), term.quantity, term.shift, term.level,
                          term.threshold, term.most_estimates);
    };
    return one.sums == other.sums &&
           std::ranges::equal(one.terms, other.terms, {}, meaning, meaning);
}

// Then whatever is acceptable now was so before, and cost no more, so no cut has excluded it.
bool Lessons::asks_as_much(const CutSet& now, const CutSet& before) {
    for (int t = 0; t < count(now.terms); ++t) {
        const RiskTerm& term = now.terms[t];
        const RiskTerm& was = before.terms[t];
        if (now.sums[t] != Risk::kObjective && term.weight != was.weight) return false;
        if (term.benchmark && !(was.benchmark && term.benchmark->lead_over(*was.benchmark) <= 0))
            return false;
    }
    const auto is_as_tight = [](const auto& one, const auto& was) {
        return one.linear == was.linear && one.upper <= was.upper;
    };
    return std::ranges::equal(now.requirements, before.requirements, is_as_tight) &&
           std::ranges::equal(now.coupling, before.coupling, is_as_tight);
}

// A cut of order 2 is one on the outcomes less the elastic column, whatever its value. If there are
// no other constraints: by how much lower outcomes that pass now are sure to have passed before.
std::optional<double> Lessons::shift_between(const CutSet& now, const CutSet& before) {
    const auto has_limit = [](const Requirement& own) { return std::isfinite(own.upper); };
    if (!now.coupling.empty() || std::ranges::any_of(before.requirements, has_limit)) return {};
    double shift = -kInfinity;
    for (int t = 0; t < count(now.terms); ++t) {
        const auto& benchmark = now.terms[t].benchmark;
        const auto& was = before.terms[t].benchmark;
        if (!now.terms[t].kind.is_convex) return {};
        if (benchmark && was) shift = std::max(shift, benchmark->lead_over(*was));
    }
    return std::isfinite(shift) ? std::optional(shift) : std::nullopt;
}

void Lessons::lend(FocusNode& tree) {
    const Search& search = tree.search;
    if (relaxation_) tree.relaxation.restock(*std::exchange(relaxation_, {}));
    const CutSet now = cut_set_of(search);
    Cuts valid;
    std::set<std::pair<std::size_t, double>> seen;
    const auto keep = [&](Cut cut) {
        double print = cut.limit;
        for (const auto& [j, a] : cut.entries) print += a * (j + 2);
        cut.last_used = 0;
        if (seen.emplace(cut.entries.size(), static_cast<float>(print)).second)
            valid.push_back(std::make_shared<const Cut>(std::move(cut)));
    };
    int sets = 0;
    int whole_sets = 0;
    for (const CutSet& before : cut_sets_) {
        if (!has_same_columns(now, before)) continue;
        if (pseudo_costs_ && &before == &cut_sets_.front()) tree.pseudo_costs = *pseudo_costs_;
        const std::optional<double> shift = shift_between(now, before);
        const bool is_whole = (shift || asks_as_much(now, before)) && whole_sets++ < kLentCutSets;
        if (sets++ >= kLentCutSets && !is_whole) continue;
        for (const CutPointer& cut : before.cuts) {
            if (!is_whole && !is_on_value(search, *cut)) continue;
            Cut moved = *cut;
            if (shift && is_elastic(search, moved))
                moved.limit +=
                    *shift + (tolerance::kSumRoundOff * (std::abs(*shift) + std::abs(moved.limit)));
            keep(std::move(moved));
        }
    }
    tree.master.set_pool(std::move(valid));
}

void Lessons::take_back(FocusNode& tree) {
    relaxation_ = tree.relaxation.take_stock();
    pseudo_costs_ = tree.pseudo_costs;
    if (count(cut_sets_) == kRememberedSolves) cut_sets_.pop_back();
    cut_sets_.push_front(cut_set_of(tree.search));
    cut_sets_.front().cuts = tree.master.pool();
}

double Memory::cost_scale() const { return lessons_.empty() ? 0 : lessons_.back().cost_scale(); }

Lessons& Memory::lessons_for(const Prepared& prepared) {
    for (Lessons& lessons : lessons_) {
        if (lessons.hold_for(prepared)) return lessons;
    }
    if (count(lessons_) == kRememberedPrograms) lessons_.pop_front();
    return lessons_.emplace_back(prepared);
}

}  // namespace domsip
