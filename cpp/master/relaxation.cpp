#include "master/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "master/mean_value.hpp"

namespace domsip {
namespace {

// With fewer matrix entries over all scenarios, a pass is too cheap to be worth avoiding.
constexpr double kEntriesWorthSampling = 5e4;

constexpr int kFewSolves = 8;

int sample_size(const Program& program) {
    const int scenarios = program.scenarios.size();
    return std::min(scenarios, std::clamp(scenarios / 10, 2, 16));
}

void undo_nudges(const SparseVector& nudges, Reply& reply) {
    for (int at = 0; at < count(reply.lower) && !nudges.empty(); ++at) {
        const bool infeasible = reply.lower[at] == kInfinity;
        const double gain = dot(nudges, reply.row(at));
        (infeasible ? reply.violation : reply.lower)[at] -= gain;
        // Then the proof is one of the nudged point alone.
        if (infeasible && gain > 0 && reply.violation[at] <= tolerance::kFeasibility)
            reply.lower[at] = -kInfinity;
    }
}

}  // namespace

Relaxation::Relaxation(Search& search, int view)
    : search_(search),
      view_(search.views[view]),
      duals_(search, view_),
      store_(search, view_),
      screening_(search, view_) {
    for (Minorants* own : {&estimated_, &recalled_, &alike_, &passed_}) own->view = view;
    for (int side = 1; side <= count(search.risk.sides) && view == 0; ++side)
        sides_.push_back(std::make_unique<Relaxation>(search, side));
}

template <class Make>
const Minorants& Relaxation::with_sides(Minorants& own, Make make) {
    own.sides.clear();
    for (const auto& side : sides_) own.sides.push_back(make(*side));
    return own;
}

// What is known without a solve, or null.
const Minorants* Relaxation::guess(const Vector& x) {
    if (can_estimate()) return &estimate(x);
    return store_.empty() ? nullptr : &recall(x);
}

std::int64_t Relaxation::pass_work() const {
    std::int64_t work = screening_.pass_work();
    for (const auto& side : sides_) work += side->pass_work();
    return work;
}

bool Relaxation::can_sample() const {
    const Program& program = view_.program;
    const double entries = 1.0 * program.scenarios.size() * count(program.core.matrix.entries);
    // Integer recourse on binary links is tested next, by the same LPs as a pass would solve.
    const Decomposition& structure = view_.pool.structure();
    const bool pays = entries >= kEntriesWorthSampling ||
                      (structure.integer && !structure.needs_boxes) ||
                      search_.settings.diagnostics.eager_prices;
    return duals_.applies() && shares_duals_ && pays &&
           (pass_work() == 0 || work_ - work_at_pass_ <= pass_work());
}

void Relaxation::weigh_against(std::int64_t master_work) {
    if (search_.is_warm) return;  // its master is dear from the start, and its duals are good
    if (pass_work() > 0 && pass_work() < kFewSolves * master_work) shares_duals_ = false;
}

bool Relaxation::can_recall(std::int64_t master_work) const {
    return !store_.empty() && (remembered_work_ > 0 || !can_estimate() || search_.is_warm) &&
           (std::max(remembered_work_, pass_work()) >= kFewSolves * master_work ||
            search_.settings.diagnostics.eager_prices);
}

void Relaxation::remember(const Minorants& minorants) {
    remembered_work_ = std::max(remembered_work_, minorants.reply.effort.work);
    store_.add(minorants, remembered_work_);
}

Relaxation::Stock Relaxation::take_stock() {
    Stock stock;
    // With coupling rows, planes are on the joint cost, which depends on their limits.
    stock.push_back({duals_.take_stock(),
                     view_.pool.pricing() == nullptr ? store_.take_stock() : MinorantStore::Stock{},
                     screening_.pass_work(), remembered_work_});
    for (const auto& side : sides_) stock.push_back(std::move(side->take_stock().front()));
    return stock;
}

void Relaxation::restock(Stock stock) {
    for (int view = 0; view < count(stock); ++view) {
        Relaxation& own = view == 0 ? *this : *sides_[view - 1];
        own.duals_.restock(std::move(stock[view].duals));
        own.store_.restock(std::move(stock[view].planes));
        own.screening_.guess_pass_work(stock[view].pass_work);
        own.remembered_work_ = stock[view].remembered_work;
    }
}

const Minorants& Relaxation::recall(const Vector& x) {
    store_.estimate(x, recalled_);
    return with_sides(recalled_, [&](Relaxation& side) { return side.guess(x); });
}

// At a capacity of zero any slope that is steep enough is a subgradient, and the steep ones make
// useless cuts. Nudged a little inside, only the least steep one is left.
SparseVector Relaxation::nudge(Vector& x) const {
    const Decomposition& structure = view_.pool.structure();
    const Box& box = view_.program.core.box;
    SparseVector nudges;
    for (int k = 0; k < count(structure.links); ++k) {
        const int j = structure.links[k];
        if (structure.helpful[k] == 0 || x[j] != box.lower[j] || box.fixed(j)) continue;
        nudges.push_back({k, tolerance::kNudge * std::min(box.upper[j] - x[j], 100.0)});
        x[j] += nudges.back().value;
    }
    return nudges;
}

const std::optional<Vector>& Relaxation::mean_point() {
    if (!mean_point_) mean_point_.emplace(mean_value_point(search_));
    return *mean_point_;
}

const Minorants& Relaxation::estimate(const Vector& x, bool thorough) {
    duals_.estimate(x, estimated_, thorough);
    return with_sides(estimated_, [&](Relaxation& side) { return side.guess(x); });
}

const Minorants& Relaxation::estimate_like(int scenario, const Vector& x) {
    duals_.best().estimate_like(scenario, x, alike_);
    return alike_;
}

const Minorants& Relaxation::sample(const Vector& x) {
    const int scenarios = view_.program.scenarios.size();
    const int size = sample_size(view_.program);
    const int stride = scenarios / size;
    std::vector<int> chosen(size);
    for (int k = 0; k < size; ++k) chosen[k] = (k * stride) + (samples_ % stride);
    if (const Pricing* pricing = view_.pool.pricing();
        pricing != nullptr && count(pricing->sample()) >= size && samples_ % 4 != 3) {
        const int step = count(pricing->sample()) / size;
        for (int k = 0; k < size; ++k)
            chosen[k] = pricing->sample()[(k * step) + (samples_ % step)];
    }
    ++samples_;

    const std::int64_t before = search_.work();
    Vector inside = x;
    const SparseVector nudges = nudge(inside);
    Reply reply = duals_.learn(inside, chosen);
    undo_nudges(nudges, reply);
    duals_.estimate(x, estimated_, true);
    with_sides(estimated_, [&](Relaxation& side) {
        return side.can_sample() ? &side.sample(x) : side.guess(x);
    });
    for (int k = 0; k < size; ++k) {
        if (reply.lower[k] < kInfinity) continue;
        Reply& all = estimated_.reply;
        all.lower[chosen[k]] = kInfinity;
        all.violation[chosen[k]] = reply.violation[k];
        std::ranges::copy(reply.row(k).first(all.width), all.row(chosen[k]).begin());
    }
    work_ += search_.work() - before;
    screening_.guess_pass_work(reply.effort.work * stride);
    return estimated_;
}

const Minorants& Relaxation::moved(const Minorants& minorants, const Vector& x) {
    const Decomposition& structure = view_.pool.structure();
    Vector step = structure.restrict(x);
    for (int k = 0; k < count(step); ++k) step[k] -= minorants.x[structure.links[k]];
    moved_ = minorants;
    moved_.x = x;
    Reply& reply = moved_.reply;
    for (int l = 0; l < count(reply.lower); ++l) {
        const auto slope = reply.row(l);
        double gain = 0;
        double size = 0;
        for (int k = 0; k < count(step); ++k) {
            gain += slope[k] * step[k];
            size += std::abs(slope[k] * step[k]);
        }
        const bool infeasible = reply.lower[l] == kInfinity;
        (infeasible ? reply.violation : reply.lower)[l] += gain - (tolerance::kSumRoundOff * size);
        if (infeasible && reply.violation[l] <= tolerance::kFeasibility)
            reply.lower[l] = -kInfinity;
    }
    search_.workspace.effort.work += 2 * std::ssize(reply.table);
    for (const Minorants*& side : moved_.sides) {
        if (side != nullptr) side = &sides_[side->view - 1]->moved(*side, x);
    }
    return moved_;
}

bool Relaxation::has_passed(const Vector& x, bool exact) const {
    const Decomposition& structure = view_.pool.structure();
    const auto has_too = [&](const auto& side) { return side->has_passed(x, exact); };
    return !passed_.reply.lower.empty() && (passed_exactly_ || !exact) &&
           std::ranges::all_of(sides_, has_too) &&
           structure.restrict(x) == structure.restrict(passed_.x);
}

const Minorants& Relaxation::pass(const Vector& x, bool exact) {
    const bool known = has_passed(x, exact);
    passed_.x = x;
    const std::int64_t before = search_.work();
    with_sides(passed_, [&](Relaxation& side) { return &side.pass(x, exact); });
    if (known) return passed_;
    Vector inside = x;
    const SparseVector nudges = exact ? SparseVector{} : nudge(inside);
    passed_exactly_ = nudges.empty() && (exact || view_.pool.pricing() == nullptr);
    passed_.reply = screening_.relax(inside, exact);
    if (screening_.was_complete() && duals_.applies() && shares_duals_) learn_from_pass(inside);
    undo_nudges(nudges, passed_.reply);
    // Cuts that rest on levels are lost with their node, and other cuts are not.
    // A sequence of solves comes back to the same region again and again.
    if ((!can_estimate() && search_.risk.has_levels()) ||
        (search_.is_in_sequence && view_.pool.pricing() == nullptr))
        store_.add(passed_, pass_work());
    work_ += search_.work() - before;
    work_at_pass_ = work_;
    return passed_;
}

// Keeps the dual solutions of the scenarios that the estimate missed most.
void Relaxation::learn_from_pass(const Vector& x) {
    DualSolutions& duals = duals_.follow_prices();
    const int size = sample_size(view_.program);
    duals.estimate_each(x, estimated_);
    Vector missed = estimated_.reply.lower;
    const Reply& reply = passed_.reply;
    const Vector& values = view_.pool.pricing() != nullptr ? reply.amounts : reply.lower;
    for (int l = 0; l < count(missed); ++l)
        missed[l] = std::isfinite(values[l]) ? values[l] - missed[l] : 0;
    std::vector<int> chosen = largest(missed, tolerance::kEstimateMiss, size);
    std::ranges::sort(chosen);
    if (!chosen.empty()) duals.learn(x, chosen);
}

}  // namespace domsip
