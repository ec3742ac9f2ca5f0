#include "methods/local_search/implications.hpp"

#include <utility>

#include "program/tolerances.hpp"

namespace domsip {

Implications::Implications(const Program& program, const LinearModel& induced)
    : forced_(2 * static_cast<std::size_t>(program.first_columns)) {
    read_rows(program.core, program.first_rows, program.core);
    read_rows(induced, induced.rows(), program.core);
}

void Implications::read_rows(const LinearModel& model, int rows, const LinearModel& core) {
    for (int i = 0; i < rows; ++i) {
        const auto row = model.matrix[i];
        if (row.size() != 2 || !core.is_binary(row[0].index) || !core.is_binary(row[1].index))
            continue;
        for (const int first : {0, 1}) {
            for (const int second : {0, 1}) {
                const double sum = (row[0].value * first) + (row[1].value * second);
                if (std::max(model.row_lower[i] - sum, sum - model.row_upper[i]) <=
                    tolerance::kSliver)
                    continue;
                forced_[(2 * row[0].index) + first].push_back((2 * row[1].index) + 1 - second);
                forced_[(2 * row[1].index) + second].push_back((2 * row[0].index) + 1 - first);
            }
        }
    }
}

std::vector<int> Implications::follow(int column, const Vector& plan,
                                      std::vector<std::uint8_t>& marks) const {
    const auto changed = [&](int j) { return (2 * j) + (plan[j] == 0 ? 1 : 0); };
    std::vector<int> found{column};
    marks[column] = 1;
    for (int at = 0; at < count(found); ++at) {
        for (const int code : forced_[changed(found[at])]) {
            const int j = code / 2;
            if (code == changed(j) && std::exchange(marks[j], 1) == 0) found.push_back(j);
        }
    }
    return found;
}

}  // namespace domsip
