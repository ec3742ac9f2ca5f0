// Measures, sources of bounds and branching rules, each with what it excludes laid open.
#include <pybind11/stl.h>

#include <deque>

#include "bindings/convert.hpp"
#include "methods/branch_and_cut/bounds/bound_source.hpp"
#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace domsip {
namespace {

using Table = std::vector<Vector>;

// The cuts of a program's only measure, on a quantity that is no cost: outcomes + slopes (x' - x).
py::list cuts_of_measure(py::handle source, const Vector& outcomes, const Table& slopes,
                         const Vector& x, const Vector& estimates,
                         const std::vector<std::tuple<int, int, bool>>& choices) {
    const Program program = to_program(source);
    const Risk risk(program, program.objective);
    std::shared_ptr<const LevelChoice> last;
    for (const auto& [scenario, point, above] : choices)
        last = std::make_shared<const LevelChoice>(
            LevelChoice{0, point, std::make_shared<std::vector<int>>(1, scenario), above ? 1 : 0,
                        !above, last});
    Levels levels(risk, program.scenarios.probability);
    py::list cuts;
    if (!levels.load(last.get())) {
        cuts.append(
            py::make_tuple(to_array(Vector(x.size())), 1, -1, true));  // excludes everything
        return cuts;
    }
    const auto add_slope = [&](int scenario, double weight, Vector& slope) {
        for (int j = 0; j < count(slope); ++j) slope[j] += weight * slopes[scenario][j];
    };
    const Separation at{outcomes,  add_slope,    x, program.core.box,
                        estimates, levels.of(0), 0, tolerance::kGranted};
    for (const Inequality& cut : risk.terms.at(0).measure->cut(at))
        cuts.append(py::make_tuple(to_array(cut.slope), cut.violation, cut.estimate, cut.local));
    return cuts;
}

/// Acceptable decisions with their true outcomes, as points of the master.
class Witnesses {
  public:
    Witnesses(const Search& search, const Table& decisions, const Table& outcomes)
        : search_(search) {
        const Prepared& prepared = search.prepared;
        for (int i = 0; i < count(decisions); ++i) {
            Vector z = prepared.from_user(decisions[i]);
            if (prepared.to_user(z) != decisions[i]) continue;  // preparation keeps a better one
            Vector own(search.program.scenarios.size());
            for (int l = 0; l < count(outcomes[i]); ++l) {
                if (prepared.scenario_of[l] >= 0)
                    own[prepared.scenario_of[l]] = prepared.cost_scale * outcomes[i][l];
            }
            const double objective = search.board.objective_of(z, own);
            z.push_back(0);
            for (const Risk::Term& term : search.risk.terms) {
                if (term.measure->estimates().empty()) continue;
                require(term.measure->estimates().size() == own.size(), "too many scenarios");
                z.insert(z.end(), own.begin(), own.end());
            }
            all_.push_back({std::move(z), std::move(own), objective});
        }
    }

    /// Those in the node that beat the incumbent by more than round-off.
    [[nodiscard]] std::vector<int> in(const Box& box, const LevelChoice* last) const {
        const double best = search_.board.value();
        const double limit = std::isinf(best) ? best : best - (1e-6 * (1 + std::abs(best)));
        std::vector<int> inside;
        for (int i = 0; i < count(all_); ++i) {
            const auto& [z, outcomes, objective] = all_[i];
            bool fits = objective < limit;
            for (int j = 0; j < search_.program.first_columns; ++j)
                fits = fits && std::abs(box.nearest(j, z[j]) - z[j]) <= 1e-9;
            for (const LevelChoice* choice = last; choice != nullptr;
                 choice = choice->previous.get()) {
                for (int at = 0; at < choice->above + (choice->caps_next ? 1 : 0); ++at) {
                    const int level = level_of(choice->term, (*choice->scenarios)[at], outcomes);
                    fits = fits && (level > choice->point) == (at < choice->above);
                }
            }
            if (fits) inside.push_back(i);
        }
        return inside;
    }

    /// The most by which the cut excludes one of these, or any at all if it claims to be global.
    [[nodiscard]] double excess(const Cut& cut, const std::vector<int>& inside,
                                const Indicators& indicators) const {
        double most = -kInfinity;
        for (int i = 0; i < count(all_); ++i) {
            if (cut.local && !std::ranges::binary_search(inside, i)) continue;
            Vector z = all_[i].z;
            for (const auto& [term, point, l] : indicators.all())
                z.push_back(level_of(term, l, all_[i].outcomes) > point ? 1 : 0);
            most = std::max(most, dot(cut.entries, z) - cut.limit);
        }
        return most;
    }

  private:
    struct Witness {
        Vector z;
        Vector outcomes;
        double objective;
    };

    [[nodiscard]] int level_of(int term, int scenario, const Vector& outcomes) const {
        const Measure& measure = *search_.risk.terms[term].measure;
        const auto root = measure.root_levels();
        return std::max(measure.levelled()->level(outcomes[scenario] - 1e-9),
                        root.empty() ? 0 : root[scenario].least);
    }

    const Search& search_;
    std::vector<Witness> all_;
};

// Walks a tree breadth first, and asks every source and every rule that applies, not only the first
// that succeeds. Each record names a part, and holds its cuts and the witnesses before and after.
py::list trace_plugins(py::handle source, py::handle options, const Table& decisions,
                       const Table& outcomes, int nodes, int rounds) {
    const Settings settings = to_settings(options);
    Stop stop(kInfinity);
    const Prepared prepared = prepare_for(to_program(source), settings, stop);
    const Hooks silent;
    Search search(prepared, settings, stop, silent);
    const Witnesses witnesses(search, decisions, outcomes);
    Tree<NodeState> tree(search);
    FocusNode node(search, tree);
    Plugins<BoundSource> sources = bound_sources(search);
    Plugins<BranchingRule> rules = branching_rules(search);
    const auto in_node = [&] { return witnesses.in(node.master.box(), node.state.levels.get()); };
    py::list records;

    const auto watch_source = [&](BoundSource& plugin) {
        const Box before = node.master.box();
        node.point.cuts.clear();
        plugin.separate(node);
        py::list cuts;
        for (const CutPointer& cut : node.point.cuts) {
            const bool feasibility =
                cut->entries.empty() || cut->entries.back().index < node.master.elastic_column();
            cuts.append(
                py::make_tuple(feasibility, witnesses.excess(*cut, in_node(), node.indicators)));
        }
        const bool emptied = node.bound >= search.board.value();
        records.append(py::make_tuple(search.statistics.running().name, cuts,
                                      witnesses.in(before, node.state.levels.get()),
                                      emptied ? std::vector<int>{} : in_node()));
        return node.is_pruned();
    };
    Children chosen;
    const auto watch_rule = [&](BranchingRule& rule) {
        const std::vector<int> before = in_node();
        const Children children = rule.branch(node);
        std::vector<int> kept = children.empty() ? in_node() : std::vector<int>{};
        for (const Node<NodeState>& child : children)
            std::ranges::copy(witnesses.in(child.box, child.state.levels.get()),
                              std::back_inserter(kept));
        records.append(py::make_tuple(search.statistics.running().name, py::list(), before, kept));
        if (chosen.empty()) chosen = children;
        return false;
    };

    std::deque<Node<NodeState>> open{
        {node.master.root_box(), {std::make_shared<Master::Snapshot>(), nullptr, {}}}};
    // Until it has a cut, an expectation leaves the master unbounded.
    for (int j = node.master.elastic_column() + 1; j < node.master.columns(); ++j)
        open.front().box.lower[j] = -1e7;
    for (; nodes > 0 && !open.empty(); --nodes, open.pop_front()) {
        bool is_open = node.load(open.front());
        for (const auto& [plugin, part] : sources.all) plugin->enter_node();
        for (int round = 0; round < rounds && is_open; ++round)
            is_open = node.solve_master() && !sources.until(node, watch_source);
        if (!is_open) continue;
        node.state.master = std::make_shared<const Master::Snapshot>(node.master.snapshot());
        chosen.clear();
        rules.until(node, watch_rule);
        open.insert(open.end(), chosen.begin(), chosen.end());
    }
    return records;
}

}  // namespace

void bind_cuts(py::module_& module) {
    module.def("cuts_of_measure", &cuts_of_measure);
    module.def("trace_plugins", &trace_plugins);
}

}  // namespace domsip
