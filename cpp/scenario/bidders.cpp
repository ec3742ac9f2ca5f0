#include "scenario/bidders.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr int kScenariosPerBidder = 16;
constexpr int kFewestBidders = 24;
constexpr double kLeastImportance = 0.3;  // where the mean is about 1

}  // namespace

BidderSample::BidderSample(const Bidders& all, bool eager)
    : probability_(all.probability),
      size_(eager ? count(probability_) / 2
                  : std::max(kFewestBidders, count(probability_) / kScenariosPerBidder)),
      importance_(probability_.size(), kLeastImportance),
      sample_{{}, {}, all.surplus} {
    if (eager || 8 * size_ <= count(probability_)) draw();
}

// At equal steps of the probability times the importance.
void BidderSample::draw() {
    const double step = dot(probability_, importance_) / size_;
    sample_.scenarios.clear();
    sample_.probability.clear();
    double mass = 0;
    double total = 0;
    for (int l = 0, drawn = 0; l < count(probability_); ++l) {
        mass += probability_[l] * importance_[l];
        const int due = static_cast<int>(std::lround(mass / step));
        if (due == drawn) continue;
        sample_.scenarios.push_back(l);
        total +=
            sample_.probability.emplace_back((due - std::exchange(drawn, due)) / importance_[l]);
    }
    for (double& share : sample_.probability) share /= total;
}

void BidderSample::redraw(const Reply& pass) {
    if (!all_finite(pass.upper)) return;
    const int rows = count(sample_.surplus);
    std::vector<Vector> amounts(rows);
    for (double& importance : importance_) importance = std::max(kLeastImportance, importance / 2);
    for (int k = 0; k < rows; ++k) {
        for (int l = 0; l < count(probability_); ++l)
            amounts[k].push_back(pass.amounts[(l * (rows + 1)) + k + 1]);
        Vector away = amounts[k];
        const auto middle = away.begin() + (count(away) / 2);
        std::ranges::nth_element(away, middle);
        const double median = *middle;
        for (int l = 0; l < count(away); ++l) away[l] = std::abs(amounts[k][l] - median);
        const double spread = dot(probability_, away);
        for (int l = 0; l < count(away) && spread > 0; ++l)
            importance_[l] = std::max(importance_[l], away[l] / spread);
    }
    draw();
    for (int k = 0; k < rows; ++k) {
        sample_.surplus[k] = dot(probability_, amounts[k]);
        for (int at = 0; at < count(sample_.scenarios); ++at)
            sample_.surplus[k] -= sample_.probability[at] * amounts[k][sample_.scenarios[at]];
    }
}

}  // namespace domsip
