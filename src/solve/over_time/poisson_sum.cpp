#include "solve/over_time/poisson_sum.hpp"

#include <boost/math/special_functions/gamma.hpp>

namespace sisq {
namespace {

/// A Poisson variable of a mean this far above twice a count is below that count with a probability under
/// 1e-40.
constexpr long double far_above_count = 200;

/// A term whose weight is e^−60 of the least possible survival changes no digit.
constexpr long double log_negligible_share = -60;

/// A sum is rescaled when a term outgrows its scale by this logarithm, long before it could overflow.
constexpr long double most_log_above_scale = 20;

/// The logarithm of the Poisson probability of `count` or more.
long double log_at_least(Index count, long double mean) {
  if (count == 0 || mean > 2.0L * count + far_above_count) return 0;
  return std::log(boost::math::gamma_p(static_cast<long double>(count), mean));
}

}  // namespace

PoissonSum::PoissonSum(long double mean, long double decay, Census zero)
    : mean_(mean), log_negligible_(log_negligible_share - decay), snapshot_{std::move(zero), -INFINITY} {}

long double PoissonSum::add(const Iterate& iterate, double tolerance) {
  if (iterate.is_empty()) return close(iterate, iterate, 0);
  const long double log_weight = log_poisson(iterate.step, mean_);
  if (iterate.step < mean_ && log_weight < log_negligible_) return 0;
  const long double weight = std::exp(log_weight);
  add_census(log_weight + iterate.log_kept, iterate.census);
  absorbed_ += weight * iterate.absorbed;
  const long double log_tail = log_poisson_tail(iterate.step, mean_);
  if (log_tail < std::log(tolerance)) {
    const long double log_alive = snapshot_.log_scale + std::log(snapshot_.census.alive());
    const long double log_error = log_tail + std::max(0.0L, iterate.log_kept - log_alive);
    truncation_ = mean_ == 0 ? 0 : static_cast<double>(std::exp(log_error));
    done_ = truncation_ <= tolerance;
  }
  return weight;
}

long double PoissonSum::close(const Iterate& iterate, const Iterate& limit, double error) {
  const long double log_rest = log_at_least(iterate.step, mean_);
  const long double log_weight =
      log_at_least(iterate.step, mean_ * (1 - static_cast<long double>(limit.loss))) - mean_ * limit.loss -
      iterate.step * std::log1p(-static_cast<long double>(limit.loss));
  if (!iterate.is_empty()) add_census(log_weight + iterate.log_kept, limit.census);
  absorbed_ += std::exp(log_rest) *
               (iterate.absorbed - std::exp(iterate.log_kept) * std::expm1(log_weight - log_rest));
  truncation_ = error;
  done_ = true;
  return std::exp(log_weight);
}

void PoissonSum::give_up(const Iterate& iterate) {
  snapshot_.census.scale(0);
  snapshot_.conditional_known = false;
  absorbed_ = 1;
  truncation_ = 2 * static_cast<double>(std::exp(iterate.log_kept));
  done_ = true;
}

Snapshot PoissonSum::take() {
  snapshot_.absorbed = static_cast<double>(absorbed_);
  return std::move(snapshot_);
}

void PoissonSum::add_census(long double log_weight, const Census& census) {
  if (log_weight > snapshot_.log_scale + most_log_above_scale) {
    snapshot_.census.scale(static_cast<double>(std::exp(snapshot_.log_scale - log_weight)));
    snapshot_.log_scale = log_weight;
  }
  snapshot_.census.add(static_cast<double>(std::exp(log_weight - snapshot_.log_scale)), census);
}

}  // namespace sisq
