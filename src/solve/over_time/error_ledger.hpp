#pragma once

#include <cmath>
#include <vector>

#include "sisq/generator/generator.hpp"
#include "sisq/io/archive.hpp"

namespace sisq {

/// The errors of the legs of a journey, each of which starts from the vector that the last one left. An error
/// counts relative to those who survive in the end, and it may lie in the very states that they come from.
/// docs/methods/over_time.md derives how far that amplifies it.
class ErrorLedger {
 public:
  struct Entry {
    long double error;     ///< The 1-norm of what the leg added.
    long double survival;  ///< At its end.
    double gain;           ///< From greatest_gain(), at its end.

    void archive(Archive& archive) { archive(error, survival, gain); }
  };

  /// A leg that `revives` has self-infection.
  void add(Entry entry, bool revives);

  const std::vector<Entry>& entries() const { return entries_; }

  /// A bound on the present error, relative to `survival`.
  double bound(long double survival) const;

  /// For each leg, the error with which it would add 1 to that bound.
  std::vector<long double> unit_errors(long double survival) const;

  void archive(Archive& archive) { archive(entries_, first_with_gain_); }

 private:
  /// Calls `visit(leg, weight)` from the last leg to the first. The bound is the weighted sum of the errors.
  template <class Visit>
  void visit_weights(long double survival, const Visit& visit) const;

  std::vector<Entry> entries_;
  std::size_t first_with_gain_ = 0;  ///< Self-infection voids the gains of the legs before it.
};

/// A bound on how much likelier any state is to survive than the distribution of this `census` is, given that
/// it is alive, under any later rates without self-infection. `top_state` is that of the Journey.
double greatest_gain(const Generator& generator, const Census& census, Index top_state);

}  // namespace sisq
