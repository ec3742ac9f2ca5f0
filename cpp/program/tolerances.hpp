#pragma once

// Every tolerance of the core, with its reason.
//
// None may grow with a number that does not matter, such as a big-M, an unused penalty or a far
// bound. So each is a share of the very numbers that are compared, or else it is absolute, in the
// units of a prepared program: rows and columns near 1, and outcomes near 1,000.
namespace domsip::tolerance {

// ---- Arithmetic. Each is a share of the magnitudes that went into a result.

/// A few roundings.
inline constexpr double kRoundOff = 1e-15;
/// The roundings of a long sum.
inline constexpr double kSumRoundOff = 2e-14;
/// What is left where terms should cancel, after a few steps that each round.
inline constexpr double kCancellation = 1e-13;
/// The error of a value that solves a linear system.
inline constexpr double kSolveRoundOff = 1e-12;

// ---- What counts as large or small.

/// A bound from here on is none, as in MPS files and in HiGHS.
inline constexpr double kInfiniteBound = 1e20;
/// A bound beyond this is the user's word for "none". Sums with it would lose their small terms.
inline constexpr double kFar = 1e8;
/// From here on, the round-off of a term or bound is no longer far below what rows may be missed
/// by.
inline constexpr double kLargeTerm = 1e6;
/// From here on, even dust times a term is no longer small.
inline constexpr double kHugeTerm = 1e12;
/// A number this many times another magnifies that one's errors enough to need special care.
inline constexpr double kLarge = 1e4;
/// Magnitudes this many times the least of their kind are outliers, which set no unit.
inline constexpr double kOutlier = 0x1p20;
/// A magnitude is dust, and sets no unit either, if it is below this share of the largest...
inline constexpr double kDustShare = 1e-10;
/// ...and below this, so that a penalty cannot make dust of ordinary costs.
inline constexpr double kDustSize = 1e-9;

// ---- Dominance.

/// The share of its own size by which each benchmark point is raised for the acceptance test.
inline constexpr double kDominance = 1e-7;
/// The part of that which relaxations grant, so that their limit points pass the test.
inline constexpr double kGranted = 63.0 / 64;
/// The part that they grant where quantities compete. Recourse then leans on all that it gets.
inline constexpr double kGrantedJointly = 1.0 / 64;
/// A point below this share of the outcomes' size is zero, and takes its tolerance from them.
inline constexpr double kZeroPoint = 1e-15;
/// Between probabilities at order 1, since files hold 0.333333.
inline constexpr double kProbability = 1e-6;
/// The round-off in a sum of many probabilities, as a share of it.
inline constexpr double kMassRoundOff = 1e-10;
/// Round-off in an outcome.
inline constexpr double kOutcomeNoise = 1e-9;
/// The most that cancellation may explain in an outcome, however large its terms.
inline constexpr double kOutcomeCancellation = 1e-6;
/// How far a heuristic stays inside a point that has no tolerance to spare.
inline constexpr double kSafetyMargin = 1e-5;

// ---- Feasibility.

/// By how much a row or bound may be missed.
inline constexpr double kFeasibility = 2e-8;
/// What our solvers aim at, so that their answers pass that check.
inline constexpr double kSolverFeasibility = kFeasibility / 4;
/// Well below that, so that the master notices every feasibility cut.
inline constexpr double kMasterFeasibility = 2e-10;
/// For the deterministic equivalent, whose outcome rows must keep the dominance tolerance.
inline constexpr double kEquivalentFeasibility = 1e-9;
/// For a coupling row, whose terms are outcomes. It covers what a feasibility cut loses to
/// round-off and to the scenarios' duality gaps, and lies far below the dominance tolerance.
inline constexpr double kCouplingLeeway = 1e-7;
/// For a decision that the user gives, absolute and as a share of its terms: files hold few digits.
inline constexpr double kFilePrecision = 1e-6;
/// A direction of unbounded descent may miss a row by this share of its terms, and by no more.
inline constexpr double kRay = 1e-11;
/// The least descent, as a share of its terms, that makes a direction one of descent.
inline constexpr double kDescent = 1e-8;
/// Two values of a column or row that are this close are the same.
inline constexpr double kSameValue = 1e-10;

// ---- Integers.

/// A value this close to a whole number is rounded first, and branched on if that fails.
inline constexpr double kIntegrality = 1e-7;
/// A bound this close to a whole number is that number.
inline constexpr double kWholeBound = 1e-9;
/// The same for a bound that an LP proved. It errs towards the wider range.
inline constexpr double kProvenWholeBound = 1e-6;
/// A bound is rounded up to the objective's grid only if it passes a line by this many steps...
inline constexpr double kGridSteps = 1e-5;
/// ...and by this share of its size.
inline constexpr double kGridShare = 1e-9;
/// A grid finer than this share of the largest value is of no use.
inline constexpr double kFinestGrid = 1e-6;
/// The range that a split leaves out beside a jump of the recourse: well above `kFeasibility`.
inline constexpr double kJump = 1e-7;
/// A continuous range is not split below this.
inline constexpr double kNarrowestRange = 1e-9;
/// A continuous range this narrow is neither probed nor made by presolve: it invites round-off.
inline constexpr double kSliver = 1e-6;

// ---- Certificates.

/// A reduced cost within this share of its own column's terms is round-off.
inline constexpr double kReducedCost = 1e-9;
/// The same in a proof of infeasibility, which has no objective to be checked against.
inline constexpr double kRayReducedCost = 1e-11;
/// An LP is solved if its bound meets its point's cost within this share of that cost's terms...
inline constexpr double kDualityGap = 1e-9;
/// ...and this many units of cost.
inline constexpr double kDualityGapFloor = 1e-8;

// ---- The dense simplex method. Its answers are checked, so these decide only its success.

/// The least pivot, in the units of its row and column.
inline constexpr double kPivot = 1e-9;
/// The same where nothing better is left: in a basis that is given, and in the careful solve.
inline constexpr double kLeastPivot = 1e-12;
/// By what share a pivot's row and column may disagree.
inline constexpr double kPivotAgreement = 1e-6;
/// By how many units of cost a pivot may spoil a reduced cost, in Harris's ratio test.
inline constexpr double kHarris = 1e-11;
/// A reduced cost of fewer units has no sign.
inline constexpr double kDualFeasibility = 2e-10;
/// Cancellation leaves dust where zeros belong, and dust defeats every test for sparsity.
inline constexpr double kKernelDust = 1e-15;

// ---- The sparse simplex method, whose rows and columns are scaled. It shares those above.

/// A smaller pivot is taken only if there is no other.
inline constexpr double kSparsePivot = 1e-7;
/// A smaller entry that is alone in its row must compete with the rest of its column.
inline constexpr double kSingletonPivot = 1e-3;
/// A pivot of the factors is at least this share of its column's largest entry, which bounds the
/// growth of errors.
inline constexpr double kPivotShare = 0.1;
/// What a solve with the basis leaves of a zero.
inline constexpr double kFactorDust = 1e-14;
/// Unless it has a big-M, a column may miss its bounds by this much, whatever its entries.
inline constexpr double kLeastLeeway = 1e-11;
/// An LP counts as feasible if it misses by this share of its terms. That is more than the
/// round-off by which a feasibility cut is loosened, so a point that meets the cut has recourse.
inline constexpr double kForgivenMiss = 3 * kSumRoundOff;
/// The share of a cost by which it is moved, for a while, to break ties.
inline constexpr double kPerturbation = 1e-7;

// ---- Probing the links.

/// A tighter bound counts if it gains this share of the range.
inline constexpr double kProbingGain = 0.01;
/// A link's value is ruled out only by a miss that no other tolerance could excuse.
inline constexpr double kLinkSlip = 1e-3;

// ---- Cuts.

/// A slope below this is dust, and so is one below `kCancellation` of the steepest...
inline constexpr double kSlopeDust = 1e-14;
/// ...but none above this.
inline constexpr double kLargestSlopeDust = 1e-9;
/// The violation at which a cut in the pool becomes a row again.
inline constexpr double kCutViolation = 1e-9;
/// The share of its range by which a link is moved inside a bound, where the slope is unique.
inline constexpr double kNudge = 1e-6;
/// A minorant that misses by less teaches nothing.
inline constexpr double kEstimateMiss = 1e-6;

// ---- Cuts within a MIP.

/// A side this close to a whole number is not rounded: the cut would magnify every error.
inline constexpr double kLeastFraction = 0.002;
/// With a smaller divisor, what a row may be missed by would be no small part of that.
inline constexpr double kLeastDivisor = 1e-3;
/// A cut's entries are at least this share of its largest.
inline constexpr double kLeastCutEntry = 1e-6;
/// The distance by which a cut must miss the point to be worth a row.
inline constexpr double kLeastDepth = 1e-4;

// ---- Gaps. Each is a share of the value in question, or of its unit if the value is less.

/// Bounds this close are equal, and no smaller gap is ever asked for.
inline constexpr double kClosedGap = 1e-10;
/// A recourse MIP this close to solved is not solved again.
inline constexpr double kSolvedGap = 1e-8;
/// How far HiGHS's bound on a MIP may be off.
inline constexpr double kHighsGap = 1e-7;
/// What all tolerances together explain, once there is nothing left to branch on.
inline constexpr double kExplainedGap = 1e-6;
/// An evaluation reports a cost that is proven this closely. A paid penalty or a time stamp blurs
/// the bound by more than the above.
inline constexpr double kEvaluationGap = 1e-4;

// ---- HiGHS.

/// For LPs, primal and dual.
inline constexpr double kHighsLp = 1e-9;
/// For a MIP: what HiGHS is tested at, and so the only one at which infeasibility is believed.
inline constexpr double kHighsDefault = 1e-6;
/// For a recourse MIP.
inline constexpr double kHighsRecourse = 1e-7;
/// For the equivalent: below the dominance tolerance. At the default, outcomes that tie with a
/// point lie within HiGHS's tolerance of their limit, which has been seen to spoil its answer.
inline constexpr double kHighsEquivalent = 1e-8;
/// For a second run, if the first solution fails our checks.
inline constexpr double kHighsStrict = 1e-9;
/// HiGHS drops entries up to the first of these unless told otherwise, and always up to the second.
inline constexpr double kHighsDropped = 1e-9;
inline constexpr double kHighsAlwaysDropped = 1e-12;
/// It may take a cost below this share of the usual ones for none.
inline constexpr double kHighsCost = 1e-7;
/// Its bounds on a MIP are not believed if an entry is over this many times its row's usual ones.
inline constexpr double kHighsRange = 2e6;
/// Nor if a row must hold a term above this: its round-off would pass HiGHS's tolerance.
inline constexpr double kHighsTerm = 1e8;
/// It gets no MIP with an entry above this: its LPs fail on them, and it can prove nothing.
inline constexpr double kHighsLargest = 1e12;
/// A cost beyond `kHighsRange` is lowered to this many times the usual ones, which relaxes the
/// model.
inline constexpr double kSoftPenalty = 1e4;

// ---- The dual method.

/// The round-off in the dual function, as a share of its multipliers' terms.
inline constexpr double kDualRoundOff = 1e-9;
/// The round-off in the bundle's quadratic subproblem, as a share of its entries.
inline constexpr double kBundleRoundOff = 1e-14;
/// A dual bound proves infeasibility if it passes every objective by this share.
inline constexpr double kDualInfeasibility = 1e-5;

}  // namespace domsip::tolerance
