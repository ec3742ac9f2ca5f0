#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// Tabu search over the integers of a MIP, with its few continuous columns fixed.
///
/// Where the LP's bound is all but attained, as in assignments to knapsacks, the hard part is to
/// fill the rows exactly. That takes thousands of tries, each of which costs a node of branch and
/// bound but only nanoseconds here. A step moves one or two integers, or choices among binaries,
/// and may break rows at a price that swings. See Yagiura, Ibaraki and Glover,
/// doi:10.1287/ijoc.1030.0036.
class TabuSearch {
  public:
    static bool suits(const LinearModel& model);

    /// Starts at the rounding of an optimal LP point, of a model that must outlive the search. It
    /// heeds the first so many rows, since cuts come and go.
    void begin(const LinearModel& model, int rows, const Box& box, const Vector& point,
               const Vector& reduced_costs, const Vector& multipliers);
    /// Takes up to so many steps, and returns whether one has reached a feasible `point` that costs
    /// less than `limit`. No integer moves whose reduced cost is above `room`.
    bool improve(double limit, double room, int steps, std::int64_t& work);
    [[nodiscard]] const Vector& point() const { return x_; }

  private:
    /// Lowers one column by 1 and raises another. Either may be -1.
    struct Move {
        int lowered;
        int raised;
        int owner;  // the column, or the first of its choice
        double cost;
        bool is_tabu;
    };

    void find_choices(const LinearModel& model, int rows, const Vector& point);
    void list_moves(double room);
    void add_move(int lowered, int raised, int owner);
    [[nodiscard]] double excess(int row, double activity) const;
    [[nodiscard]] double change_of(int move) const;
    void shift(int move, double sign);
    void take(int move);
    void reprice();

    const LinearModel* model_ = nullptr;
    Box box_;
    Vector reduced_costs_;
    SparseRows choices_;      // binaries of which exactly one is 1
    std::vector<int> loose_;  // the other integers
    SparseRows by_column_;    // without the choices' rows
    Vector x_;
    double cost_ = 0;
    Vector activity_;
    Vector price_;
    Vector first_price_;
    std::vector<int> tabu_until_;
    int steps_ = 0;

    std::vector<Move> moves_;
    SparseRows effects_;  // of each move on the rows
    SparseRows by_row_;
};

}  // namespace domsip
