#include "methods/local_search/sub_search.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr int kNearestCuts = 150;
constexpr int kRootRounds = 12;
constexpr int kMostRecalls = 30;
constexpr double kNearlySettled = 0.15;
// How many times its work a search may take while it has no plan.
constexpr int kOverdraft = 10;
// Its work is measured in passes, and however dear those are, its master needs no more than this.
constexpr std::int64_t kMostMasterWork = 300'000'000;

}  // namespace

SubSearch::SubSearch(Experience& experience, const LinearModel& frame, Plan& best,
                     const Ranking& ranking)
    : experience_(experience),
      search_(experience.search),
      best_(best),
      whole_box_(frame.box),
      master_(search_.workspace, frame),
      levels_(search_.risk, search_.program.scenarios.probability),
      separator_(search_, levels_, 0),
      root_box_(master_.model().box),
      centre_(ranking.x),
      local_best_(best),
      wants_first_(!search_.board.incumbent()) {
    master_.add(experience.cuts);
    if (search_.risk.has_levels())
        levels_.assign_by_rank(ranking.x, ranking.outcomes, ranking.spare);
}

double SubSearch::cutoff() const {
    const double merit = experience_.merit(best_);
    if (std::isinf(merit)) return kInfinity;
    return merit - search_.board.objective().offset - (search_.board.allowed_gap(merit) / 5);
}

bool SubSearch::is_out_of_work() const {
    if (search_.board.incumbent() && wants_first_) return true;  // it is handed over at once
    const std::int64_t spent = search_.work() - began_;
    const std::int64_t on_master = spent - (search_.pool.work() - pool_began_);
    const int factor = best_.exists() ? 1 : kOverdraft;
    return spent > factor * work_ || on_master > factor * kMostMasterWork ||
           search_.stop.requested();
}

bool SubSearch::cut_at(const Minorants& minorants, const Vector& z) {
    Cuts cuts;
    if (experience_.surcharges.empty()) {
        cuts = separator_.separate(minorants, z, whole_box_);
    } else {
        Minorants raised = minorants;
        raised.local = true;
        for (int l = 0; l < count(raised.reply.lower); ++l)
            raised.reply.lower[l] += experience_.surcharges[l];
        cuts = separator_.separate(raised, z, whole_box_);
    }
    experience_.remember(cuts);
    master_.add(cuts);
    return !cuts.empty();
}

bool SubSearch::cut_from_store(const Vector& z) {
    Relaxation& relaxation = experience_.relaxation;
    return relaxation.can_recall(0) &&
           cut_at(relaxation.recall({z.begin(), z.begin() + search_.program.first_columns}), z);
}

// Like `SubMaster::solve`, with all that earlier passes have to say.
bool SubSearch::solve_root(double cutoff) {
    for (int round = 0; master_.solve(cutoff); ++round) {
        if (round == kMostRecalls || !cut_from_store(master_.whole_point())) return true;
    }
    return false;
}

// From this share of the way between the last point and the master's, as `InOut` does.
bool SubSearch::cut_between(double step) {
    Relaxation& relaxation = experience_.relaxation;
    const Vector z = master_.whole_point();
    const Vector x(z.begin(), z.begin() + search_.program.first_columns);
    for (int j = 0; j < count(x); ++j) centre_[j] += step * (x[j] - centre_[j]);
    const Minorants& there =
        relaxation.can_sample() ? relaxation.sample(centre_) : relaxation.pass(centre_, false);
    passed_at_ = search_.work();
    return cut_at(relaxation.moved(there, x), z);
}

// Evaluates `x`, and returns whether its cuts exclude the master's point `z`.
bool SubSearch::try_plan(const Vector& x, const Vector& z) {
    Relaxation& relaxation = experience_.relaxation;
    const Minorants& minorants = relaxation.pass(x, true);
    passed_at_ = search_.work();
    centre_ = x;
    Vector recourse = minorants.reply.lower;
    for (int l = 0; l < count(experience_.surcharges); ++l)
        recourse[l] += experience_.surcharges[l];
    const Plan plan = experience_.plan_of(x, recourse);
    if (plan.shortfall <= 0 && plan.objective < search_.board.value() &&
        !search_.pool.structure().integer)
        search_.acceptance.offer(x, recourse);
    for (Plan* known : {&best_, &local_best_}) {
        if (experience_.merit(plan) < experience_.merit(*known)) *known = plan;
    }
    const Vector masters(z.begin(), z.begin() + count(x));
    return cut_at(x == masters ? minorants : relaxation.moved(minorants, masters), z);
}

// Returns whether there are new cuts.
bool SubSearch::settle_whole_point() {
    Relaxation& relaxation = experience_.relaxation;
    Vector z = master_.whole_point();
    Vector x(z.begin(), z.begin() + search_.program.first_columns);
    search_.acceptance.clean(x);
    std::ranges::copy(x, z.begin());
    if (z == settled_) return false;
    settled_ = z;
    if (best_.exists()) {
        if (relaxation.can_estimate() && cut_at(relaxation.estimate(x), z)) return true;
        if (relaxation.can_sample() && cut_at(relaxation.sample(x), z)) return true;
        if (cut_from_store(z)) return true;
    }
    // With the same integers, the points between two plans are plans too, and steadier ones.
    for (int j = 0; j < count(x) && local_best_.exists(); ++j) {
        if (search_.program.core.integer[j] != 0 && x[j] != local_best_.x[j]) local_best_ = {};
    }
    if (local_best_.exists() && local_best_.x != x) {
        Vector between = local_best_.x;
        for (int j = 0; j < count(x); ++j) between[j] += 0.4 * (x[j] - between[j]);
        search_.acceptance.clean(between);
        if (try_plan(between, z)) return true;
    }
    return try_plan(x, z);
}

int SubSearch::choose_column() const {
    const std::vector<int>& columns = master_.columns();
    int best = -1;
    double best_score = -1;
    for (int k = 0; k < count(columns) && columns[k] < search_.program.first_columns; ++k) {
        const double fraction = master_.point()[k] - std::floor(master_.point()[k]);
        if (search_.program.core.integer[columns[k]] == 0 ||
            std::min(fraction, 1 - fraction) <= tolerance::kIntegrality)
            continue;
        const double score = experience_.pseudo_costs.score(columns[k], fraction);
        if (score <= best_score) continue;
        best = k;
        best_score = score;
    }
    return best;
}

// The node becomes its cheaper child, and the other one waits.
void SubSearch::branch(Node& node, int column) {
    const double below = std::floor(master_.point()[column]);
    const double fraction = master_.point()[column] - below;
    const PseudoCosts::Step down{master_.columns()[column], false, fraction};
    const PseudoCosts::Step up{down.column, true, 1 - fraction};
    const bool go_up =
        experience_.pseudo_costs.estimate(up) <= experience_.pseudo_costs.estimate(down);
    Node& other = open_.emplace_back(node);
    (go_up ? node : other).lowers.push_back({column, below + 1});
    (go_up ? other : node).uppers.push_back({column, below});
    node.step = go_up ? up : down;
    other.step = go_up ? down : up;
    std::ranges::push_heap(open_, std::greater{}, &Node::bound);
    // Any plan will do for a start, so the dive also keeps what is nearly settled.
    for (int k = 0; k < count(master_.columns()) && !best_.exists() && hasty_; ++k) {
        const double value = master_.point()[k];
        if (master_.model().integer[k] != 0 && k != column && value > root_box_.lower[k] &&
            std::ceil(value) - value < kNearlySettled)
            node.lowers.push_back({k, std::ceil(value)});
    }
}

void SubSearch::dive(Node node) {
    PseudoCosts& pseudo_costs = experience_.pseudo_costs;
    Box& box = master_.model().box;
    box = root_box_;
    while (!is_out_of_work()) {
        for (const auto& [k, lower] : node.lowers) box.lower[k] = lower;
        for (const auto& [k, upper] : node.uppers) box.upper[k] = upper;
        const bool open = master_.solve(cutoff());
        const double bound = open ? master_.bound() : cutoff();
        if (std::isfinite(bound))
            pseudo_costs.record(std::exchange(node.step, {}), bound - node.bound);
        hasty_ = hasty_ && open;
        if (!open) return;
        node.bound = bound;
        const int column = choose_column();
        if (column < 0 && !settle_whole_point()) return;
        // Between whole points, the scenarios get a third of the work.
        const bool is_due =
            best_.exists() && search_.work() - passed_at_ > 2 * experience_.relaxation.pass_work();
        if (column >= 0 && !(is_due && cut_between(1))) branch(node, column);
    }
    open_.push_back(std::move(node));
}

// This makes the master exact at the plan that is to be beaten.
void SubSearch::cut_at_centre() {
    Vector z = centre_;
    z.resize(whole_box_.lower.size(), -tolerance::kLargeTerm);
    z[search_.program.first_columns] = -experience_.margin;
    cut_at(experience_.relaxation.pass(centre_, false), z);
}

std::optional<Guide> SubSearch::relax(int rounds) {
    cut_at_centre();
    for (int round = 0;; ++round) {
        if (!solve_root(kInfinity) || search_.stop.requested()) return std::nullopt;
        if (round == rounds || !(cut_between(0.3) || cut_between(1))) break;
    }
    Guide guide{master_.whole_point(), Vector(whole_box_.lower.size()),
                master_.bound() + search_.board.objective().offset};
    for (int k = 0; k < count(master_.columns()); ++k)
        guide.reduced_costs[master_.columns()[k]] = master_.reduced_costs()[k];
    guide.x.resize(search_.program.first_columns);
    return guide;
}

bool SubSearch::run(std::int64_t work) {
    began_ = search_.work();
    pool_began_ = search_.pool.work();
    work_ = work;
    cut_at_centre();

    double last = -kInfinity;
    for (int round = 0;; ++round) {
        if (!solve_root(cutoff())) return true;
        const double gain = master_.bound() - std::exchange(last, master_.bound());
        const bool tails_off = round > 1 && gain < 0.03 * (cutoff() - last);
        if (tails_off || round == (best_.exists() ? kRootRounds : kRootRounds / 3) ||
            choose_column() < 0 || is_out_of_work() || !cut_between(0.5))
            break;
    }
    master_.keep_nearest(kNearestCuts);
    open_.push_back({last});
    while (!open_.empty() && !is_out_of_work()) {
        std::ranges::pop_heap(open_, std::greater{}, &Node::bound);
        Node node = std::move(open_.back());
        open_.pop_back();
        if (node.bound >= cutoff()) return true;
        dive(std::move(node));
    }
    return open_.empty();
}

}  // namespace domsip
