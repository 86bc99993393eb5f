#pragma once

#include "sisq/analysis/plan.hpp"
#include "sisq/solve/propagate.hpp"

// What the solvers of a plan's chain take, in time and in memory.
namespace sisq {

/// Whether elimination fits beside `beside`, and is expected to beat iteration over this many `solves`.
bool elimination_is_faster(const Plan& plan, Footprint beside, double solves = 1);

/// Whether it fits, and takes no more than a few minutes.
bool elimination_is_bearable(const Plan& plan, Footprint beside);

/// What an iteration may cost, as SolveControl::most_work, before elimination would have been as fast.
double work_of_elimination(const Plan& plan);

/// Lets the plan's chain be propagated by shift and invert, with the largest basis that fits beside `beside`,
/// and returns what all then takes. If none fits, the control's basis size stays 0. For the automatic
/// `method` it includes the vectors of the walk that races the solves.
Footprint plan_shift_invert(Plan& plan, const Settings& settings, Propagator method, Footprint beside,
                            ShiftInvertControl& control);

/// At least the largest exit rate, without a pass over the states.
double exit_rate_bound(const Model& model);

/// `beside`, and what one solve by `method` holds.
Footprint solver_footprint(const Plan& plan, Solver method, int basis_size, Footprint beside);

}  // namespace sisq
