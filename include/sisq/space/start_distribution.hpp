#pragma once

#include "sisq/model/start.hpp"
#include "sisq/space/state_space.hpp"

namespace sisq {

/// s(0) on a state space, without a vector of its own. The space must not merge nodes that the start tells
/// apart. The graph and the space must outlive this object.
class StartDistribution {
 public:
  StartDistribution(const ContactGraph& graph, const StateSpace& space, Start start);

  /// Sets `state` to s(0). A saved vector is scaled to sum to 1. Collective.
  void assign_to(Vec state) const;

  /// Adds `weight` times s(0) to `state`. Collective. Not for a saved start, which has to be read each time.
  void add_to(Vec state, double weight) const;

  bool is_saved() const { return start_.kind() == Start::Kind::saved; }

  /// The most infected nodes in any state of s(0).
  int highest_level() const { return is_saved() ? graph_.node_count() : start_.level(graph_); }

  /// The only state that s(0) holds, or -1.
  Index single_state() const { return single_state_; }

 private:
  const ContactGraph& graph_;
  const StateSpace& space_;
  Start start_;
  Index single_state_ = -1;
};

}  // namespace sisq
