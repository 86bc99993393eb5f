#pragma once

#include <memory>

#include "generator/aggregates.hpp"
#include "sisq/generator/generator.hpp"

namespace sisq {

/// The passes between a vector of states and its aggregates: restriction and prolongation. All is collective.
class Aggregator {
 public:
  virtual ~Aggregator() = default;

  /// The same sums on every rank.
  virtual AggregateFlows flows(Vec x) = 0;

  /// Multiplies each state by the factor of its aggregate.
  virtual void scale(Vec x, std::span<const double> factors) = 0;
};

/// In vector registers for a matrix-free generator without a `mask`, and otherwise from a table with a row
/// for each state. The generator and the aggregates must outlive it.
std::unique_ptr<Aggregator> create_aggregator(const Generator& generator, const Aggregates& aggregates,
                                              Vec mask);

bool aggregator_needs_table(const Generator& generator, Vec mask);

}  // namespace sisq
