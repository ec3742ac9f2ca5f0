#include "risk/views.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "program/reach.hpp"
#include "risk/risk.hpp"

namespace domsip {
namespace {

/// How the lead view holds a term.
enum class Role : std::uint8_t {
    kKept,    // as it is
    kSide,    // likewise, on a quantity that has a view
    kValue,   // by an anchor, which a requirement of its own holds above the term's value
    kPriced,  // by means
};

class Roles {
  public:
    explicit Roles(const Program& program) : sides_(program.sides()) {
        is_priced = std::ranges::any_of(program.terms(), [&](const RiskTerm* term) {
            return term->quantity > 0 && competes(*term) && term->kind.is_convex;
        });
    }

    /// Of a term that is `alone` in its requirement, or in the objective.
    [[nodiscard]] Role of(const RiskTerm& term, bool alone) const {
        if (!competes(term)) return is_priced && !alone ? Role::kValue : Role::kKept;
        if (term.kind.is_convex) return Role::kPriced;
        return term.weight > 0 ? Role::kValue : Role::kSide;
    }

    [[nodiscard]] bool competes(const RiskTerm& term) const {
        return term.quantity == 0 ? is_priced : std::ranges::binary_search(sides_, term.quantity);
    }

    bool is_priced = false;

  private:
    std::vector<int> sides_;
};

// A bound that is far would only spoil the master.
double if_near(double bound) {
    return std::abs(bound) < tolerance::kFar ? bound : std::copysign(kInfinity, bound);
}

std::vector<Coupled::Anchor> add_anchors(Prepared& prepared, const Roles& roles) {
    Program& program = prepared.program;
    const Hull hull(program);
    Reach reach(program, hull, true);
    reach.drop_needless_decisions();
    const int first = prepared.decision_size();
    std::vector<Coupled::Anchor> anchors;
    Box bounds;
    int number = -1;
    const auto visit = [&](const RiskTerm& term, bool alone) {
        ++number;
        const Role role = roles.of(term, alone);
        const auto measure = term.kind.make(term, program.scenarios.probability);
        if (role != Role::kValue && (role != Role::kPriced || measure->mean_form().anchor == 0))
            return;
        anchors.push_back({first + count(anchors), number, role == Role::kValue});
        const Affine outcome(program, term);
        const double least = term.kind.has_threshold ? 0 : reach.extreme_of(outcome, -1).value;
        const double most =
            term.kind.has_unit ? reach.extreme_of(outcome, 1).value - term.threshold : 1;
        bounds.lower.push_back(std::min(if_near(least), tolerance::kFar));
        bounds.upper.push_back(std::max({if_near(most), -tolerance::kFar, bounds.lower.back()}));
    };
    for (const RiskTerm& term : program.objective.terms) visit(term, true);
    for (const Requirement& requirement : program.requirements) {
        for (const RiskTerm& term : requirement.terms) visit(term, count(requirement.terms) == 1);
    }
    insert_first_stage_columns(program, first, bounds);
    prepared.column_units.insert(prepared.column_units.begin() + first, anchors.size(), 1);
    return anchors;
}

/// Writes the lead view, which begins as a copy of the whole.
class LeadView {
  public:
    LeadView(const Coupled& coupled, const Roles& roles, Program& lead)
        : whole_(coupled.whole),
          anchors_(coupled.anchors),
          roles_(roles),
          lead_(lead),
          probability_(whole_.scenarios.probability) {}

    void write() {
        lead_.requirements.clear();
        write_objective();
        for (const Requirement& requirement : whole_.requirements) write(requirement);
        if (!roles_.is_priced) return;
        for (Benchmark& benchmark : std::exchange(lead_.benchmarks, {}))
            write({{dominance_term(std::move(benchmark))}});
    }

  private:
    /// A sum of terms, as the lead has it.
    struct Sum {
        std::vector<RiskTerm> kept;
        Affine mean;  // its mean counts
    };

    void write_objective() {
        Objective& objective = lead_.objective;
        Sum sum;
        double unit = objective.expectation;
        for (const RiskTerm& term : whole_.objective.terms) {
            add(term, roles_.of(term, true), sum);
            if (roles_.of(term, true) == Role::kPriced) unit = std::max(unit, term.weight);
        }
        objective.terms = std::move(sum.kept);
        if (roles_.is_priced) sum.mean.add(Affine(whole_, 0), objective.expectation);
        const Affine recourse = recourse_of(sum.mean);
        const Affine direct = sum.mean.part(Affine::kConstant, lead_.first_columns);
        if (recourse.empty()) {
            for (const auto& [j, a] : direct.mean(probability_)) objective.linear[j] += a;
            objective.offset += direct.mean_constant(probability_);
        }
        if (!roles_.is_priced) return;
        objective.expectation = recourse.empty() ? 0 : unit;
        Affine cost;
        if (!recourse.empty()) {
            cost.add(recourse, 1 / unit)
                .add(Affine::kConstant, direct.mean_constant(probability_) / unit);
            for (const auto& [j, a] : direct.mean(probability_)) cost.add(j, a / unit);
        }
        set_cost(lead_, cost);
    }

    void write(const Requirement& requirement) {
        Sum sum;
        for (const auto& [j, a] : requirement.linear) sum.mean.add(j, a);
        for (const RiskTerm& term : requirement.terms)
            add(term, roles_.of(term, count(requirement.terms) == 1), sum);
        if (!recourse_of(sum.mean).empty()) {
            const double unit = unit_of(requirement);
            return couple(Affine().add(sum.mean, 1 / unit), requirement.upper / unit, true);
        }
        if (sum.kept.empty() && std::isinf(requirement.upper)) return;
        lead_.requirements.push_back({std::move(sum.kept),
                                      requirement.upper - sum.mean.mean_constant(probability_),
                                      sum.mean.mean(probability_)});
    }

    void add(const RiskTerm& term, Role role, Sum& sum) {
        const auto found = std::ranges::find(anchors_, ++number_, &Coupled::Anchor::term);
        const int anchor = found == anchors_.end() ? -1 : found->column;
        switch (role) {
            case Role::kKept:
                return sum.kept.push_back(term);
            case Role::kSide:
                return sum.kept.push_back(on_own_quantity(term));
            case Role::kValue:
                sum.mean.add(anchor, term.weight);
                return hold_under(term, anchor);
            case Role::kPriced:
                if (term.benchmark) return add_ladder(Affine(whole_, term), *term.benchmark);
                sum.mean.add(in_means(term, anchor), term.weight);
        }
    }

    [[nodiscard]] Affine recourse_of(const Affine& function) const {
        return function.part(lead_.first_columns, lead_.core.columns());
    }

    // The lead's cost may be another by now.
    RiskTerm on_own_quantity(RiskTerm term) {
        if (term.quantity == 0) term.quantity = add_quantity(lead_, Affine(whole_, term));
        term.shift = 0;
        return term;
    }

    // Levels that move with the value are fixed ones of the outcome less the anchor.
    void hold_under(RiskTerm term, int anchor) {
        if (roles_.competes(term) && term.kind.has_unit) {
            const int rest = add_quantity(lead_, Affine(whole_, term).add(anchor, -1));
            return lead_.requirements.push_back(
                {{dominance_term(*term.kind.make(term, probability_)->levelled(), rest)}});
        }
        term.weight = 1;
        lead_.requirements.push_back({{on_own_quantity(std::move(term))}, 0, {{anchor, -1}}});
    }

    Affine in_means(const RiskTerm& term, int anchor) {
        const MeanForm form = term.kind.make(term, probability_)->mean_form();
        Affine outcome(whole_, term);
        Affine value = Affine().add(outcome, form.mean);
        if (form.excess == 0) return value;
        if (anchor < 0) {
            outcome.add(Affine::kConstant, -term.threshold);
        } else {
            value.add(anchor, form.anchor);
            outcome.add(anchor, -1);
        }
        if (form.starts_at_mean) couple(outcome, 0, false);
        if (std::isfinite(form.excess)) {
            const int excess = lead_.core.add_column(0, 0, kInfinity);
            outcome.add(excess, -1);
            value.add(excess, form.excess);
        }
        add_row(lead_, outcome);
        return value;
    }

    // The outcome climbs from point to point, and its excess over one is the steps above that.
    void add_ladder(Affine outcome, const Benchmark& benchmark) {
        const Limits limits = benchmark.limits(tolerance::kGrantedJointly);
        Affine excess;
        for (int k = benchmark.size() - 2; k >= 0; --k) {
            const int step = lead_.core.add_column(0, 0, limits.points[k + 1] - limits.points[k]);
            couple(excess.add(step, 1), limits.excess[k], false);
        }
        add_row(lead_, outcome.add(excess, -1).add(Affine::kConstant, -limits.points.front()));
    }

    void couple(const Affine& function, double upper, bool has_tolerance) {
        const Affine direct = function.part(Affine::kConstant, lead_.first_columns);
        const double granted = raised(upper, has_tolerance ? tolerance::kGrantedJointly : 0, 0);
        // What must be zero has no tolerance that could cover more.
        const bool is_zero = upper == 0 && direct.empty();
        const double leeway = granted - upper + (tolerance::kCancellation * std::abs(upper)) +
                              (is_zero ? 2 * tolerance::kOutcomeNoise : tolerance::kCouplingLeeway);
        lead_.coupling.push_back({add_quantity(lead_, recourse_of(function)),
                                  direct.mean(probability_),
                                  granted - direct.mean_constant(probability_), leeway});
    }

    const Program& whole_;
    const std::vector<Coupled::Anchor>& anchors_;
    const Roles& roles_;
    Program& lead_;
    const Vector& probability_;
    int number_ = -1;  // of the term in hand
};

Program side_view(const Program& whole, const Affine& quantity) {
    Program view = whole;
    view.objective = {Vector(view.first_columns)};
    view.benchmarks.clear();
    view.requirements.clear();
    set_cost(view, quantity);
    return view;
}

Program capped_view(const Program& lead) {
    Program view = lead;
    view.may_strengthen = false;
    std::vector<Affine> capped;
    for (const Risk::Term& term : Risk(lead, lead.objective).terms) {
        if (term.view > 0) capped.emplace_back(lead, term);
    }
    add_caps(view, capped, std::vector(capped.size(), Vector(view.scenarios.size(), kInfinity)));
    return view;
}

}  // namespace

void split_into_views(Prepared& prepared) {
    Program& lead = prepared.program;
    if (lead.sides().empty()) return;
    const Roles roles(lead);
    Coupled coupled;
    coupled.anchors = add_anchors(prepared, roles);
    coupled.whole = lead;
    LeadView(coupled, roles, lead).write();
    for (const int side : lead.sides())
        coupled.views.push_back(side_view(coupled.whole, Affine(lead, side)));
    if (!coupled.views.empty()) coupled.views.push_back(capped_view(lead));
    prepared.coupled = std::move(coupled);
}

}  // namespace domsip
