#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

#include <tuple>

#include "sisq/io/progress.hpp"
#include "sisq/solve/spreading_paths.hpp"
#include "sisq/solve/uniformized_chain.hpp"

namespace sisq {
namespace {

/// The prevalence given survival, from the iterates' survival and prevalence, as a function of λ = Λt.
class ConditionalPrevalence {
 public:
  void append(const UniformizedChain::Iterate& iterate) {
    const long double log_alive = iterate.log_kept + std::log(iterate.census.alive());
    if (!fractions_.empty()) survivals_.push_back(static_cast<double>(std::exp(log_alive - log_alive_)));
    log_alive_ = log_alive;
    fractions_.push_back(iterate.census.mean_infected() / iterate.census.alive() /
                         static_cast<double>(iterate.census.levels.size() - 1));
  }

  /// The last step that counts at λ.
  static Index reach(double lambda) { return static_cast<Index>(lambda + 10 * std::sqrt(lambda) + 30); }

  double slope(double lambda) const {
    long double total = 0;
    long double infected = 0;
    long double next_total = 0;
    long double next_infected = 0;
    const auto add = [&](Index k, long double weight) {
      total += weight;
      infected += weight * fractions_[k];
      next_total += weight * survivals_[k];
      next_infected += weight * survivals_[k] * fractions_[k + 1];
    };
    const auto middle = static_cast<Index>(lambda);
    long double weight = 1;
    for (Index k = middle; k < std::min(reach(lambda), std::ssize(survivals_)); ++k) {
      add(k, weight);
      weight *= survivals_[k] * static_cast<long double>(lambda) / (k + 1);
    }
    weight = 1;
    for (Index k = middle - 1; k >= 0 && weight > 1e-22L * total; --k) {
      weight *= (k + 1) / (survivals_[k] * static_cast<long double>(lambda));
      add(k, weight);
    }
    return static_cast<double>((next_infected - next_total * infected / total) / total);
  }

 private:
  std::vector<double> fractions_;
  std::vector<double> survivals_;  ///< From each step to the next.
  long double log_alive_ = 0;
};

/// Runs the chain until the slope can no longer reach `bound`, and returns a λ by which that is so.
double run_until_calm(UniformizedChain& chain, double bound, ConditionalPrevalence& curve) {
  constexpr Index most_steps = 2'000'000;
  Progress progress("stability time");
  double calm = -1;
  for (Index step = 0; calm < 0 || step <= ConditionalPrevalence::reach(calm); ++step) {
    const UniformizedChain::Iterate& iterate = chain.next();
    if (!(iterate.census.alive() > 0))
      throw BadInput("the stability time needs a start with an infected node");
    curve.append(iterate);
    // The slope is a covariance with the states' growth rates, which their excess over the mean bounds.
    if (calm < 0 && step % 16 == 15 && chain.excess_growth() <= bound / 4 * iterate.census.alive()) {
      calm = static_cast<double>(step) + 5 * std::sqrt(static_cast<double>(step));
    }
    if (step > most_steps) {
      throw NotConverged("the prevalence given survival is still not stable after ", most_steps,
                         " steps; give -stability_time, or a larger -stability_bound");
    }
    progress.report(0);
  }
  return calm;
}

}  // namespace

StabilityTime stability_time(const Generator& generator, const StartDistribution& start, double slope_bound) {
  const double rate = UniformizedChain::rate_for(generator);
  const double bound = slope_bound / rate;
  UniformizedChain chain(generator, [&](Vec x) { start.assign_to(x); });
  ConditionalPrevalence curve;
  const double calm = run_until_calm(chain, bound, curve);
  const auto excess = [&](double lambda) { return std::abs(curve.slope(lambda)) - bound; };

  // The curve is smooth on the scale √λ, so steps of a tenth of that meet each of its peaks.
  double later = calm;
  double latest = calm;
  double at_later = excess(later);
  for (bool was_rising = false; later > 0;) {
    double lambda = std::max(0.0, later - 0.1 * std::sqrt(1 + later));
    const double here = excess(lambda);
    bool is_above = here > 0;
    if (!is_above && was_rising && here < at_later) {
      const auto peak =
          boost::math::tools::brent_find_minima([&](double at) { return -excess(at); }, lambda, latest, 24);
      is_above = peak.second < 0;
      if (is_above) std::tie(lambda, later) = std::pair(peak.first, latest);
    }
    if (is_above) {
      const double root =
          boost::math::tools::bisect(excess, lambda, later, boost::math::tools::eps_tolerance<double>())
              .first;
      const double steepness = std::abs(excess(root + 0.01) - excess(root)) / 0.01;
      return {root / rate, (4 * unit_roundoff / steepness + root * row_rounding(generator)) / rate};
    }
    was_rising = here > at_later && here > -bound / 2;
    latest = std::exchange(later, lambda);
    at_later = here;
  }
  return {0, 0};
}

}  // namespace sisq
