#pragma once

#include "sisq/generator/generator.hpp"

namespace sisq {

/// The Drain of the states with `level` infected nodes. A chain that recognizes it can leave the zeros to the
/// grouped pass.
struct LevelDrain {
  const Generator* generator;
  int level;

  double operator()(Vec x) const {
    const double held = generator->level_flows(x).mass[level];
    clear(x);
    return held;
  }

  void clear(Vec x) const {
    std::vector<double> factors(generator->space().node_count() + 1, 1);
    factors[level] = 0;
    generator->scale_levels(x, factors);
  }

  /// The rate at which `x` flows into those states.
  double inflow(Vec x) const {
    const LevelFlows flows = generator->level_flows(x);
    return (level > 0 ? flows.up[level - 1] : 0) +
           (level + 1 < std::ssize(flows.down) ? flows.down[level + 1] : 0);
  }
};

}  // namespace sisq
