#pragma once

#include "sisq/solve/propagate.hpp"
#include "solve/long_run/work_watch.hpp"

namespace sisq {

/// The steps of uniformization on this generator that take as long as some solves did.
double steps_for(SolveWork work, const Generator& generator);

struct RaceResult {
  Propagator winner;
  Propagation propagation;
};

/// Shift and invert, with uniformization beside it. The cost of neither can be foretold: the solves may be
/// slow, and the walk may settle early. So the walk keeps up with the work of the solves, and the first to
/// end gives the result. Throws NotConverged if shift and invert fails first. Collective.
RaceResult race_against_walk(const Journey& journey);

}  // namespace sisq
