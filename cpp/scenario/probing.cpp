#include "scenario/probing.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "program/tolerances.hpp"

namespace domsip {
namespace {

// The nearest implications of a probe. The others mostly follow from those.
constexpr int kMostImplications = 3;

/// Bound propagation that visits only the rows that a change reaches, and can be undone.
class Propagator {
  public:
    Propagator(const LinearModel& model, int own, std::int64_t visits, int probes)
        : box(model.box), model_(model), own_(own), is_queued_(model.rows(), 1) {
        model.matrix.transpose_into(model.columns(), columns);
        for (int i = 0; i < model.rows(); ++i) queue_.push_back(i);
        visits_left_ = visits;
        // All get equal parts, or a long chain would starve the last.
        visits_per_probe = visits / probes;
        propagate();
        visits_left_ = 0;
        root = box;
        changed.clear();
    }

    /// Undoes the last probe. Returns false if the value leaves no recourse.
    bool probe(int link, double value) {
        for (const int j : std::exchange(changed, {})) {
            box.lower[j] = root.lower[j];
            box.upper[j] = root.upper[j];
        }
        visits_left_ += visits_per_probe;
        box.lower[link] = box.upper[link] = value;
        rounds_links_ = value == std::round(value);
        note_change(link);
        return propagate();
    }

    /// The most that sign * sum can be, rounded up.
    static double most(std::span<const Entry> sum, double sign, const Box& box) {
        double total = 0;
        for (const auto& [j, a] : sum) {
            const double term = greatest(sign * a, j, box);
            total += term + (tolerance::kSumRoundOff * std::abs(term));
        }
        return total;
    }

    Box root;
    Box box;
    SparseRows columns;
    std::vector<int> changed;
    std::int64_t visits_per_probe = 0;

  private:
    // Large terms count as infinite, since their round-off would swamp the others.
    static double greatest(double a, int j, const Box& box) {
        const double term = a == 0 ? 0 : a * (a > 0 ? box.upper[j] : box.lower[j]);
        return std::abs(term) > tolerance::kLargeTerm ? kInfinity : term;
    }

    void note_change(int column) {
        changed.push_back(column);
        for (const Entry& a : columns[column]) {
            if (std::exchange(is_queued_[a.index], 1) == 0) queue_.push_back(a.index);
        }
    }

    bool propagate() {
        bool feasible = true;
        for (int at = 0; at < count(queue_); ++at) {
            const int i = queue_[at];
            is_queued_[i] = 0;
            feasible = feasible && (visits_left_ < 0 || (tighten(i, 1, model_.row_upper[i]) &&
                                                         tighten(i, -1, -model_.row_lower[i])));
        }
        queue_.clear();
        return feasible;
    }

    // By sign * row <= side.
    bool tighten(int row, double sign, double side) {
        if (side == kInfinity) return true;
        const auto entries = model_.matrix[row];
        visits_left_ -= count(entries);
        double room = side;
        double size = std::abs(side);
        int unbounded = 0;
        for (const auto& [j, a] : entries) {
            const double term = greatest(-sign * a, j, box);
            unbounded += std::isinf(term) ? 1 : 0;
            room += std::isinf(term) ? 0 : term;
            size += std::isinf(term) ? 0 : std::abs(term);
        }
        if (unbounded > 1) return true;
        room += tolerance::kSumRoundOff * size;
        if (unbounded == 0 && room < -tolerance::kSliver) return false;
        if (unbounded == 0) room = std::max(room, 0.0);
        for (const auto& [j, entry] : entries) {
            const double a = sign * entry;
            const double term = greatest(-a, j, box);
            const bool is_link = j >= own_;
            if (is_link && !(rounds_links_ && model_.is_binary(j))) continue;
            if (std::abs(a) < 1 / tolerance::kLarge || (unbounded == 1 && !std::isinf(term)))
                continue;
            double limit = (room - (std::isinf(term) ? 0 : term)) / a;
            if (is_link)
                limit = a > 0 ? std::floor(limit + tolerance::kLinkSlip)
                              : std::ceil(limit - tolerance::kLinkSlip);
            double& bound = a > 0 ? box.upper[j] : box.lower[j];
            const double gain = a > 0 ? bound - limit : limit - bound;
            const double range = std::min(box.upper[j] - box.lower[j], tolerance::kLargeTerm);
            if (!(gain > tolerance::kSliver + (tolerance::kProbingGain * range))) continue;
            bound = limit;
            note_change(j);
        }
        return true;
    }

    const LinearModel& model_;
    int own_;
    std::vector<int> queue_;
    std::vector<std::uint8_t> is_queued_;

    std::int64_t visits_left_ = 0;
    bool rounds_links_ = false;
};

/// Gathers the steps of each sum: a column, or a row of recourse alone, with either sign.
class Prober {
  public:
    Prober(const LinearModel& model, int own, std::int64_t visits, int links)
        : model_(model), own_(own), propagator_(model, own, visits, 3 * links) {}

    void probe(int link) {
        std::vector<std::pair<Key, Mixing::Step>> found;
        for (const double value : {0.0, 1.0}) {
            const double sign = (2 * value) - 1;
            if (!propagator_.probe(link, value))
                return induced.add_row(SparseVector{{link, sign}}, -kInfinity, value - 1);
            note_implications(link, value);
            for (const Key& key : reached()) {
                const double top = most(key, propagator_.root);
                const double bound = most(key, propagator_.box);
                const double least_gain =
                    tolerance::kProbingGain * std::max(std::abs(top), std::abs(bound)) +
                    tolerance::kSliver;
                if (std::abs(top) < tolerance::kLargeTerm && bound < top - least_gain)
                    found.push_back({key, {link, value, bound}});
            }
        }
        if (found.empty() || !propagator_.probe(link, 0.5)) return;
        for (const auto& [key, step] : found) {
            Steps& steps = steps_[key];
            if (!steps.all.empty() && steps.all.back().link == link) continue;
            steps.all.push_back(step);
            const double top = most(key, propagator_.root);
            // Halfway between the link's values, the rows as they stand may already say as much.
            steps.is_news |= most(key, propagator_.box) >
                             (top + step.bound) / 2 + tolerance::kProbingGain * (top - step.bound);
        }
    }

    LinearModel induced;

    std::vector<Mixing> mixings() {
        std::vector<Mixing> all;
        for (auto& [key, steps] : steps_) {
            if (!steps.is_news) continue;
            const auto [variable, sign] = key;
            Mixing& mixing = all.emplace_back();
            mixing.top = most(key, propagator_.root);
            mixing.steps = std::move(steps.all);
            std::ranges::stable_sort(mixing.steps, {}, &Mixing::Step::bound);
            mixing.steps.resize(std::min(count(mixing.steps), Mixing::kMostSteps));
            if (variable < own_) {
                mixing.sum = {{variable, sign}};
                continue;
            }
            const int row = variable - own_;
            for (const auto& [j, a] : model_.matrix[row]) mixing.sum.push_back({j, sign * a});
            if (side_of(row, -sign) == kInfinity) mixing.row = row;
        }
        return all;
    }

  private:
    using Key = std::pair<int, double>;  // a column, or `own_` plus a row; and a sign
    struct Steps {
        std::vector<Mixing::Step> all;
        bool is_news = false;
    };

    // The two values cannot hold together. The other link's probe finds the same, so one is enough.
    void note_implications(int link, double value) {
        int noted = 0;
        for (const int j : propagator_.changed) {
            if (j < own_ || j == link || !propagator_.box.fixed(j)) continue;
            if (++noted > kMostImplications) return;
            const double other = 1 - propagator_.box.lower[j];
            if (j > link)
                induced.add_row(SparseVector{{link, (2 * value) - 1}, {j, (2 * other) - 1}},
                                -kInfinity, value + other - 1);
        }
    }

    [[nodiscard]] double side_of(int row, double sign) const {
        return sign > 0 ? model_.row_upper[row] : -model_.row_lower[row];
    }

    [[nodiscard]] double most(const Key& key, const Box& box) const {
        const auto [variable, sign] = key;
        if (variable < own_) return sign * (sign > 0 ? box.upper : box.lower)[variable];
        const int row = variable - own_;
        return std::min(side_of(row, sign), Propagator::most(model_.matrix[row], sign, box));
    }

    // Summing rows has a budget of the same size as propagating them.
    std::vector<Key> reached() {
        std::vector<Key> keys;
        for (const int j : propagator_.changed) {
            for (const double sign : {1.0, -1.0}) {
                if (j >= own_) break;
                keys.emplace_back(j, sign);
                for (const auto& [i, a] : propagator_.columns[j]) {
                    // Links come first in a row.
                    const auto row = model_.matrix[i];
                    if (row.size() > 1 && row.front().index < own_ &&
                        side_of(i, sign) < kInfinity && model_.row_lower[i] < model_.row_upper[i])
                        keys.emplace_back(own_ + i, sign);
                }
            }
        }
        std::ranges::sort(keys);
        keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
        visits_left_ += propagator_.visits_per_probe;
        std::erase_if(keys, [&](const Key& key) {
            if (key.first < own_) return false;
            if (visits_left_ < 0) return true;
            visits_left_ -= count(model_.matrix[key.first - own_]);
            return false;
        });
        return keys;
    }

    const LinearModel& model_;
    int own_;
    Propagator propagator_;
    std::map<Key, Steps> steps_;
    std::int64_t visits_left_ = 0;
};

}  // namespace

Probing probe_links(const LinearModel& model, int own, std::int64_t visits) {
    std::vector<int> binaries;
    for (int j = own; j < model.columns(); ++j) {
        if (model.is_binary(j)) binaries.push_back(j);
    }
    if (binaries.empty()) return {};
    Prober prober(model, own, visits, count(binaries));
    for (const int link : binaries) prober.probe(link);
    return {prober.mixings(), std::move(prober.induced)};
}

}  // namespace domsip
