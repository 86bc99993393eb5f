#include "support/exact.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <numeric>

#include "support/dense.hpp"

namespace sisq::test {
namespace {

using Real = boost::multiprecision::cpp_bin_float_100;
using Column = std::vector<Real>;

/// The LU factors of −Q − shift, or of its transpose, with the identity's rows and columns for the targets.
class Factors {
 public:
  Factors(const Model& model, const std::function<bool(unsigned)>& is_target, bool transposed,
          const Real& shift)
      : size_(1U << model.node_count()), a_(size_, Column(size_)) {
    for (unsigned from = 0; from < size_; ++from) {
      a_[from][from] = is_target(from) ? Real(1) : Real(-shift);
      for (int node = 0; node < model.node_count() && !is_target(from); ++node) {
        const unsigned to = from ^ 1U << node;
        a_[from][from] += flip_rate(model, from, node);
        if (!is_target(to)) (transposed ? a_[to][from] : a_[from][to]) = -flip_rate(model, from, node);
      }
    }
    for (unsigned k = 0; k < size_; ++k) {
      for (unsigned i = k + 1; i < size_; ++i) {
        a_[i][k] /= a_[k][k];
        for (unsigned j = k + 1; j < size_ && a_[i][k] != 0; ++j) a_[i][j] -= a_[i][k] * a_[k][j];
      }
    }
  }

  Column solve(Column x) const {
    for (unsigned i = 0; i < size_; ++i) {
      for (unsigned j = 0; j < i; ++j) x[i] -= a_[i][j] * x[j];
    }
    for (unsigned i = size_; i-- > 0;) {
      for (unsigned j = i + 1; j < size_; ++j) x[i] -= a_[i][j] * x[j];
      x[i] /= a_[i][i];
    }
    return x;
  }

 private:
  unsigned size_;
  std::vector<Column> a_;
};

Column ones_outside(const Model& model, const std::function<bool(unsigned)>& is_target) {
  Column ones(1U << model.node_count());
  for (unsigned state = 0; state < ones.size(); ++state) ones[state] = is_target(state) ? 0 : 1;
  return ones;
}

}  // namespace

ExactTimes exact_times(const Model& model, const std::function<bool(unsigned)>& is_target) {
  const Factors factors(model, is_target, false, 0);
  const Column mean = factors.solve(ones_outside(model, is_target));
  const Column half_moment = factors.solve(mean);
  ExactTimes times;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    times.mean.push_back(static_cast<double>(mean[i]));
    times.variance.push_back(static_cast<double>(2 * half_moment[i] - mean[i] * mean[i]));
  }
  return times;
}

ExactSteady exact_steady(const Model& model) {
  const bool keeps_healthy = model.has_self_infection() && model.variant() == Variant::sis;
  const auto is_left_out = [&](unsigned state) { return state == 0 && !keeps_healthy; };
  Column x = ones_outside(model, is_left_out);
  Real shift = -1e-50;
  Real rate = 0;
  // Each round moves the shift most of the way to a lower bound on the decay rate.
  for (Real spread = 1; spread > 1e-22;) {
    const Factors factors(model, is_left_out, true, shift);
    Real least = 0;
    for (int step = 0; step < 6; ++step) {
      const Column y = factors.solve(x);
      const Real total = std::accumulate(y.begin(), y.end(), Real(0));
      least = 1e300;
      Real greatest = 0;
      for (std::size_t i = keeps_healthy ? 0 : 1; i < x.size(); ++i) {
        const Real ratio = x[i] / y[i];
        least = std::min(least, ratio);
        greatest = std::max(greatest, ratio);
        x[i] = y[i] / total;
      }
      spread = greatest / least - 1;
      rate = shift + least;
    }
    shift += 0.999 * least;
  }
  ExactSteady steady{{}, static_cast<double>(rate)};
  for (const Real& entry : x) steady.distribution.push_back(static_cast<long double>(entry));
  return steady;
}

}  // namespace sisq::test
