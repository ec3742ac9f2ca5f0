#include "risk/lead.hpp"

#include <algorithm>
#include <ranges>
#include <string_view>
#include <tuple>
#include <utility>

#include "program/affine.hpp"
#include "program/prepare.hpp"
#include "risk/measure.hpp"

namespace domsip {
namespace {

bool is_called(const RiskTerm& term, std::string_view name) { return term.kind.name == name; }

Affine recourse_part(const Program& program, const Affine& quantity) {
    return quantity.part(program.first_columns, program.core.columns());
}

// The means in one sum are the mean of one quantity, which competes with fewer others.
void merge_means(Program& program, std::vector<RiskTerm>& terms) {
    const auto is_mean = [](const RiskTerm& term) { return is_called(term, "expectation"); };
    Affine total;
    int with_recourse = 0;
    for (const RiskTerm& term : terms | std::views::filter(is_mean)) {
        const Affine own(program, term);
        with_recourse += recourse_part(program, own).empty() ? 0 : 1;
        total.add(own, term.weight);
    }
    if (with_recourse < 2) return;
    std::erase_if(terms, is_mean);
    terms.push_back({.kind = measure_named("expectation"),
                     .quantity = add_quantity(program, total),
                     .weight = 1});
}

// A convex measure of a side needs prices, and one with levels does not.
int best_lead(const Program& program, const std::vector<Affine>& quantities) {
    const auto merit = [&](const RiskTerm* term) {
        const bool has_recourse = !recourse_part(program, quantities[term->quantity]).empty();
        return std::tuple(has_recourse, has_recourse && term->kind.is_convex, -term->quantity);
    };
    const std::vector<const RiskTerm*> terms = program.terms();
    if (terms.empty()) return 0;
    const int best = std::ranges::max(terms, {}, merit)->quantity;
    const Affine own = recourse_part(program, quantities[best]);
    // Of those that serve as well, one with levels has the stronger cuts if it needs no shift. With
    // the cost, polishing and reports have less to do.
    const auto preference = [&](const RiskTerm* term) {
        const bool serves = term->quantity == best ||
                            own.ratio_to(recourse_part(program, quantities[term->quantity])) > 0;
        return std::tuple(serves, !term->kind.is_convex, -term->quantity);
    };
    return std::ranges::max(terms, {}, preference)->quantity;
}

/// Restates the terms of one sum. What leaves them is gathered in `rest`.
class Restatement {
  public:
    Restatement(Program& program, const std::vector<Affine>& quantities, Lead lead)
        : program_(program), quantities_(quantities), lead_(lead) {}

    void restate(std::vector<RiskTerm>& terms) {
        rest = {};
        std::vector<RiskTerm> kept;
        for (RiskTerm& term : terms) {
            if (restate(term)) kept.push_back(std::move(term));
        }
        terms = std::move(kept);
    }

    Affine rest;

  private:
    // Returns whether the term is still needed.
    bool restate(RiskTerm& term) {
        const Affine& own = quantities_[term.quantity];
        const Affine& lead = quantities_[lead_.quantity];
        const Affine recourse = recourse_part(program_, own);
        const bool is_mean = is_called(term, "expectation");
        if (recourse.empty() && is_mean) {
            rest.add(own, term.weight);
            return false;
        }
        const double ratio =
            term.quantity == lead_.quantity ? 1 : recourse.ratio_to(recourse_part(program_, lead));
        if (ratio == 0) {
            if (term.quantity == 0) term.quantity = lead_.paid;
            return true;
        }
        term.quantity = 0;
        if (ratio != 1) scale_term(term, 1 / ratio, kInfinity);
        const Affine shift = Affine()
                                 .add(own, 1 / ratio)
                                 .add(lead, -1)
                                 .part(Affine::kConstant, program_.first_columns);
        if (is_mean || (term.weight > 0 && !term.kind.has_threshold && !shift.is_random())) {
            rest.add(shift, term.weight);
        } else if (!shift.empty()) {
            term.shift = add_quantity(program_, shift);
        }
        return true;
    }

    Program& program_;
    const std::vector<Affine>& quantities_;
    Lead lead_;
};

// A limit on one probability is dominance at order 1, which has the stronger cuts.
void restate_chance(Requirement& requirement, const Vector& probability) {
    if (count(requirement.terms) != 1 || !requirement.linear.empty()) return;
    RiskTerm& term = requirement.terms.front();
    const double mass = requirement.upper / term.weight;
    if (!is_called(term, "exceedance") || mass < 0 || mass >= 1) return;
    term.kind = measure_named("order_1");
    term.benchmark.emplace(Vector{term.threshold, kInfinity}, Vector{1 - mass, mass}, 1,
                           probability);
    term.weight = 0;
    requirement.upper = kInfinity;
}

void fold(Program& program) {
    Objective& objective = program.objective;
    std::erase_if(objective.terms, [&](const RiskTerm& term) {
        const bool folds = term.is_of_cost() && is_called(term, "expectation");
        objective.expectation += folds ? term.weight : 0;
        return folds;
    });
    std::erase_if(program.requirements, [&](const Requirement& requirement) {
        const auto& terms = requirement.terms;
        const bool folds =
            count(terms) == 1 && terms.front().is_of_cost() && terms.front().benchmark;
        if (folds) program.benchmarks.push_back(terms.front().benchmark.value());
        return folds;
    });
}

// The benchmarks and the expectation of the cost become terms like any other.
void unfold(Program& program) {
    for (Benchmark& benchmark : std::exchange(program.benchmarks, {}))
        program.requirements.push_back({{dominance_term(std::move(benchmark))}});
    if (const double weight = std::exchange(program.objective.expectation, 0); weight > 0)
        program.objective.terms.push_back({.kind = measure_named("expectation"), .weight = weight});
}

}  // namespace

Lead choose_lead(Program& program) {
    std::erase_if(program.requirements, [](const Requirement& requirement) {
        const auto has_value = [](const RiskTerm& term) { return term.weight > 0; };
        return requirement.upper == kInfinity && std::ranges::all_of(requirement.terms, has_value);
    });
    if (program.terms().empty()) return {};
    unfold(program);
    merge_means(program, program.objective.terms);
    for (Requirement& requirement : program.requirements) merge_means(program, requirement.terms);
    std::vector<Affine> quantities;
    for (int q = 0; q <= count(program.quantities); ++q) quantities.emplace_back(program, q);
    Lead lead{best_lead(program, quantities)};
    if (lead.quantity > 0) {
        lead.paid = add_quantity(program, quantities[0]);
        set_cost(program, quantities[lead.quantity]);
    }

    const Vector& probability = program.scenarios.probability;
    Restatement sum(program, quantities, lead);
    sum.restate(program.objective.terms);
    for (const auto& [j, a] : sum.rest.mean(probability)) program.objective.linear[j] += a;
    program.objective.offset += sum.rest.mean_constant(probability);
    for (Requirement& requirement : program.requirements) {
        sum.restate(requirement.terms);
        for (const auto& [j, a] : requirement.linear) sum.rest.add(j, a);
        requirement.linear = sum.rest.mean(probability);
        requirement.upper -= sum.rest.mean_constant(probability);
        restate_chance(requirement, probability);
    }
    fold(program);
    return lead;
}

}  // namespace domsip
