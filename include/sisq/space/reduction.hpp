#pragma once

#include "sisq/space/node_classes.hpp"

namespace sisq {

/// What of a model's symmetry a state space uses.
struct Reduction {
  NodeClasses classes;

  double state_count() const { return classes.state_count(); }
};

}  // namespace sisq
