#include "master/separator.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {

namespace {

// A binary needs no larger entry than makes the cut idle. Between its values, a smaller one says
// much more.
CutPointer with_binaries_clipped(const LinearModel& core, const CutPointer& cut) {
    double excess = -cut->limit;
    double size = std::abs(cut->limit);
    for (const auto& [j, a] : cut->entries) {
        const double most = a * (a > 0 ? core.box.upper[j] : core.box.lower[j]);
        excess += most;
        size += std::abs(most) + std::abs(a);
    }
    if (!(size < tolerance::kLargeTerm) || excess < tolerance::kSliver * std::max(size, 1.0))
        return cut;
    const double round_off = tolerance::kSumRoundOff * size;
    Cut clipped = *cut;
    for (auto& [j, a] : clipped.entries) {
        if (core.integer[j] == 0 || core.box.upper[j] - core.box.lower[j] != 1 ||
            std::abs(a) <= excess + round_off)
            continue;
        const double end = a > 0 ? core.box.upper[j] : core.box.lower[j];
        const double smaller = std::copysign(excess + round_off, a);
        clipped.limit -= (a - smaller) * end;
        a = smaller;
    }
    if (clipped.entries == cut->entries) return cut;
    clipped.limit += round_off;
    return std::make_shared<const Cut>(std::move(clipped));
}

// Those that a term of this `view` reads, or null.
const Minorants* of_view(const Minorants& minorants, int view) {
    if (view == 0) return &minorants;
    return view > 0 && view <= count(minorants.sides) ? minorants.sides[view - 1] : nullptr;
}

}  // namespace

Vector outcomes_at(const Search& search, const Minorants& minorants, std::span<const double> x) {
    Vector stacked = search.direct.outcomes(x, minorants.reply.lower);
    const std::size_t scenarios = stacked.size();
    for (const Minorants* side : minorants.sides) {
        const Vector own = side == nullptr
                               ? Vector(scenarios, -kInfinity)
                               : search.views[side->view].direct.outcomes(x, side->reply.lower);
        stacked.insert(stacked.end(), own.begin(), own.end());
    }
    return stacked;
}

Cuts Separator::separate(const Minorants& minorants, const Vector& point, const Box& box) {
    const int first = search_.program.first_columns;
    Vector outcomes = outcomes_at(search_, minorants, point);
    search_.workspace.effort.work += 1000 + (std::int64_t{count(outcomes)} * (60 + (2 * first)));
    Cuts cuts;
    for (int v = 0; v <= count(minorants.sides) && cuts.empty(); ++v) {
        const Minorants* own = of_view(minorants, v);
        for (const Inequality& inequality :
             own != nullptr ? cut_infeasible(*own) : std::vector<Inequality>{})
            cuts.push_back(with_binaries_clipped(search_.program.core,
                                                 to_cut(inequality, -1, point, own->local)));
    }

    for (int t = 0; t < count(search_.risk.terms); ++t) {
        const Risk::Term& term = search_.risk.terms[t];
        const Minorants* read = of_view(minorants, term.view);
        if (term.view > 0 && read == nullptr) continue;
        const auto call = search_.statistics.call(PartKind::kMeasure, term.kind.name);
        const Vector own = term.outcomes(point, outcomes);
        for (const Inequality& inequality :
             term.measure->cut(view(minorants, point, box, t, own))) {
            const int column =
                inequality.estimate < 0 ? first : term.first_estimate + inequality.estimate;
            cuts.push_back(to_cut(inequality, column, point, read != nullptr && read->local));
            ++search_.statistics.running().cuts;
        }
    }
    for (int sum = 0; sum < search_.risk.requirements(); ++sum) {
        Cut cut = limit_on_estimates(sum);
        if (dot(cut.entries, point) > cut.limit + tolerance::kOutcomeNoise)
            cuts.push_back(std::make_shared<const Cut>(std::move(cut)));
    }

    if (!minorants.sides.empty()) sides_at_ = minorants.x;
    if (minorants.x == sides_at_ && outcomes.size() < outcomes_.size())
        outcomes.insert(outcomes.end(), outcomes_.begin() + count(outcomes), outcomes_.end());
    outcomes_ = std::move(outcomes);
    return cuts;
}

CutPointer Separator::cap(const Minorants& minorants, const Vector& point, const Box& box, int term,
                          LevelSplit split) const {
    const Risk::Term& capped = search_.risk.terms[term];
    Vector own = capped.outcomes(point, outcomes_);
    if (capped.view > 0) {
        const Minorants* side = of_view(minorants, capped.view);
        if (side == nullptr || side->x != minorants.x) return nullptr;
        own = search_.views[capped.view].direct.outcomes(point, side->reply.lower);
    }
    const auto inequality = capped.measure->cap(view(minorants, point, box, term, own), split);
    return inequality ? to_cut(*inequality, search_.program.first_columns, point, true) : nullptr;
}

Separation Separator::view(const Minorants& minorants, const Vector& point, const Box& box,
                           int term, Outcomes outcomes) const {
    const Risk::Term& seen = search_.risk.terms[term];
    const auto add_slope = [&seen, this, read = of_view(minorants, seen.view)](
                               int scenario, double weight, Vector& slope) {
        if (seen.direct) seen.direct->add_slope(scenario, weight, slope);
        if (read == nullptr) return;
        const View& own = search_.views[read->view];
        own.direct.add_slope(scenario, weight, slope);
        if (read->reply.width == 0) return;
        const auto row = read->reply.row(scenario);
        const auto& links = own.pool.structure().links;
        for (int k = 0; k < count(links); ++k) slope[links[k]] += weight * row[k];
    };
    const std::span z(point);
    const int first = search_.program.first_columns;
    return {outcomes,          add_slope,        z.first(first), box,
            seen.estimates(z), levels_.of(term), z[first],       leniency_};
}

// A cut and not a row, so that it follows the leniency and the elastic column as the others do.
Cut Separator::limit_on_estimates(int sum) const {
    const Risk& risk = search_.risk;
    Cut cut{risk.linear(sum), risk.limit(sum, leniency_)};
    cut.entries.push_back({search_.program.first_columns, -1});
    cut.granted = cut.limit - risk.limit(sum, 0);
    for (const Risk::Term& term : risk.terms) {
        const auto weights = term.measure->estimates();
        for (int k = 0; k < count(weights) && term.sum == sum; ++k)
            cut.entries.push_back({term.first_estimate + k, term.weight * weights[k]});
    }
    return cut;
}

std::vector<Inequality> Separator::cut_infeasible(const Minorants& minorants) const {
    const Reply& reply = minorants.reply;
    std::vector<Inequality> cuts;
    if (std::ranges::find(reply.lower, kInfinity) == reply.lower.end()) return cuts;
    Vector violations(reply.lower.size());
    for (int l = 0; l < count(violations); ++l) {
        if (reply.lower[l] == kInfinity) violations[l] = reply.width > 0 ? reply.violation[l] : 1;
    }
    const auto& links = search_.views[minorants.view].pool.structure().links;
    for (const int l : largest(violations, 0, kSingleCuts)) {
        Vector slope(search_.program.first_columns);
        for (int k = 0; k < count(links) && reply.width > 0; ++k) slope[links[k]] = reply.row(l)[k];
        cuts.push_back({std::move(slope), violations[l]});
    }
    return cuts;
}

// `column` takes up the violation, or is -1 if none does.
CutPointer Separator::to_cut(const Inequality& inequality, int column, const Vector& point,
                             bool local) const {
    const Vector& slope = inequality.slope;
    auto cut = std::make_shared<Cut>();
    cut->local = local || inequality.local;
    cut->limit = -inequality.violation;
    cut->granted = leniency_ * inequality.leeway;
    double steepest = 0;
    for (const double a : slope) steepest = std::max(steepest, std::abs(a));
    // What cancellation left of a zero would only spoil the master's pivots.
    const double dust = std::clamp(tolerance::kCancellation * steepest, tolerance::kSlopeDust,
                                   tolerance::kLargestSlopeDust);
    // A small slope is no dust if it is the column's own cost, or that of an integer on a wide
    // range, which is not scaled.
    const auto dust_of = [&, &core = search_.program.core](int j) {
        const double cost = std::abs(search_.direct.common()[j]);
        if (cost > 0 && cost <= dust) return cost / 2;
        const bool wide = core.box.upper[j] - core.box.lower[j] > tolerance::kLargeTerm;
        return wide && core.integer[j] != 0 ? tolerance::kSlopeDust : dust;
    };
    // A cut made at a far point, such as a bound of 1e12, is a small difference of large numbers.
    double round_off = tolerance::kSumRoundOff * std::abs(inequality.violation);
    for (int j = 0; j < count(slope); ++j) {
        const bool is_dust =
            slope[j] == 0 || (search_.program.forgives_dust && std::abs(slope[j]) <= dust &&
                              std::abs(slope[j]) <= dust_of(j));
        if (!is_dust) cut->entries.push_back({j, slope[j]});
        round_off += (is_dust ? 1 : tolerance::kSumRoundOff) * std::abs(slope[j] * point[j]);
    }
    if (column >= 0) {
        cut->entries.push_back({column, -1});
        round_off += tolerance::kSumRoundOff * std::abs(point[column]);
    }
    cut->limit += dot(cut->entries, point) + round_off;
    return cut;
}

}  // namespace domsip
