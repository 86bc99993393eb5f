// s(t) = Σ_k c_k T_k(P) s(0) with P = I + Qᵀ/Λ and c_k = 2 e^-λ I_k(λ), λ = Λt; c_0 is half that. P is not
// normal, so the terms may grow. The error follows from their measured norms, as exp(t Qᵀ) does not increase
// a 1-norm.
#include <cmath>
#include <numeric>

#include "generator/recurrence.hpp"
#include "petsc/vector_entries.hpp"
#include "sisq/io/progress.hpp"
#include "solve/over_time/propagators.hpp"
#include "solve/over_time/series.hpp"

namespace sisq {
namespace {

/// Far below any tolerance times the growth of the terms that rounding allows.
constexpr double least_coefficient = 1e-40;
/// A bound on the sensitivity of all the coefficients below that.
constexpr double sensitivity_left_out = 1e-38;

/// c_k falls like exp(−k² / 2λ), so the backward recurrence starts where that is e^−125, and some terms later
/// for a small λ.
constexpr double squared_terms_per_jump = 250;
constexpr std::size_t spare_terms = 60;

/// For the progress report alone: the series usually ends at a sensitivity this far below the tolerance.
constexpr double usual_growth_of_terms = 100;

/// The c_k, by Miller's backward recurrence for I_k / I_(k-1) and the fact that they sum to 1.
std::vector<double> coefficients(double lambda) {
  if (lambda == 0) return {1};
  std::vector<long double> terms(static_cast<std::size_t>(std::sqrt(squared_terms_per_jump * lambda)) +
                                 spare_terms);
  for (std::size_t k = terms.size() - 2; k > 0; --k) terms[k] = 1 / (2.0L * k / lambda + terms[k + 1]);
  terms[0] = 2;
  std::partial_sum(terms.begin(), terms.end(), terms.begin(), std::multiplies());
  terms[0] = 1;
  const long double total = std::accumulate(terms.begin(), terms.end(), 0.0L);
  std::vector<double> result;
  for (std::size_t k = 0; k < terms.size() && terms[k] > least_coefficient * total; ++k) {
    result.push_back(static_cast<double>(terms[k] / total));
  }
  return result;
}

/// S_k = Σ_(j>k) (j − k) c_j, which is the integral of c_k / 2 over λ: how much a fault in term k + 1 counts.
std::vector<double> sensitivities(const std::vector<double>& c) {
  std::vector<double> sums(c.size() + 2, sensitivity_left_out);
  double tail = 0;
  for (std::size_t k = c.size() - 1; k > 0; --k) {
    tail += c[k];
    sums[k - 1] = sums[k] + tail;
  }
  return sums;
}

/// Σ c_k T_k(P) s(0) by Clenshaw's rule, in two vectors.
Owned<Vec> clenshaw(const Journey& journey, const std::vector<double>& c) {
  const Generator& generator = journey.generator;
  Owned<Vec> newer = generator.create_vector();
  Owned<Vec> older = generator.create_vector();
  Progress progress("forming the state");
  std::size_t k = c.size();
  Recurrence recurrence(generator, Side::forward, older, newer);
  Stage stage(
      journey.checkpoint, "clenshaw", [&](Archive& archive) { archive(k); },
      [&] {
        recurrence.finish();
        return std::vector<Vec>{newer, older};
      });
  stage.resume();
  for (recurrence.resume_after(static_cast<Index>(c.size() - k)); k-- > 0; stage.offer()) {
    const double factor = k == 0 ? 1 : 2;
    recurrence.step({factor / generator.max_exit_rate(), factor, -1});
    journey.start.add_to(newer, c[k]);
    progress.report(1 - static_cast<double>(k) / static_cast<double>(c.size()));
  }
  recurrence.finish();
  return newer;
}

/// A way to take a step faster, at the price of more rounding.
struct Shortcut {
  Precision arithmetic = Precision::float64;
  Recurrence::Stores stores = Recurrence::Stores::once;
  double further_passes = 0;  ///< The plain passes whose rounding is as bad, at worst, as what it adds.
};

/// The fastest first. The last is the plain step.
std::vector<Shortcut> shortcuts_of(const Recurrence& recurrence, const Generator& generator) {
  const double plain = row_rounding(generator) + storage_rounding(generator);
  std::vector<Shortcut> shortcuts;
  if (recurrence.has_floats())
    shortcuts.push_back(
        {Precision::float32, Recurrence::Stores::once, float_pass_rounding(generator) / plain});
  if (generator.precision() == Precision::float32) {
    // A partial sum has the earlier term and a part of 2P times the later one.
    constexpr double norm_of_partial_sum = 3;
    shortcuts.push_back({Precision::float64, Recurrence::Stores::for_each_group,
                         norm_of_partial_sum * (recurrence.group_count() - 1)});
  }
  shortcuts.emplace_back();
  return shortcuts;
}

/// Sums the series, into `state` too if there is one, and returns how many terms it took.
std::size_t sum_series(const Journey& journey, Series& series, Owned<Vec>& state) {
  const Generator& generator = journey.generator;
  const std::vector<double>& longest = series.latest_coefficients();
  const std::vector<double> sensitivity = sensitivities(longest);
  const auto expected_terms =
      static_cast<double>(std::count_if(sensitivity.begin(), sensitivity.end(), [&](double s) {
        return s > journey.tolerance / usual_growth_of_terms;
      }));
  Owned<Vec> term = generator.create_vector();
  Owned<Vec> next = generator.create_vector();
  journey.start.assign_to(next);
  Recurrence recurrence(generator, Side::forward, term, next);
  const std::vector<Shortcut> shortcuts = shortcuts_of(recurrence, generator);
  Progress progress("chebyshev");
  double previous_norm = 0;
  double passes = 0;  // Each weighted by its norm and its sensitivity.
  std::size_t k = 0;
  Stage stage(
      journey.checkpoint, "chebyshev", [&](Archive& archive) { archive(k, previous_norm, passes, series); },
      [&] {
        recurrence.finish();
        return std::vector<Vec>{next, term, state};
      });
  if (stage.resume() == Stage::Found::finished) {
    state.reset();
    return k;
  }
  for (recurrence.resume_after(static_cast<Index>(k)); k <= longest.size(); ++k) {
    stage.offer();
    Census census;
    const double factor = k == 0 ? 1 : 2;
    const std::size_t place = k == 0 ? 0 : k - 1;
    const double remaining_weight =
        2 * std::max(previous_norm, 1.0) *
        std::reduce(sensitivity.begin() + static_cast<std::ptrdiff_t>(place), sensitivity.end());
    const Shortcut& shortcut = *std::find_if(shortcuts.begin(), shortcuts.end() - 1, [&](const Shortcut& s) {
      // The start counts in full at any time, however short, so it is never rounded to floats.
      return (k > 0 || s.arithmetic == Precision::float64) &&
             series.has_room_for(passes + (1 + s.further_passes) * remaining_weight, remaining_weight);
    });
    recurrence.step({factor / generator.max_exit_rate(), factor, k == 0 ? 0.0 : -1.0,
                     highest_level_of_term(journey, k), shortcut.arithmetic},
                    &census, shortcut.stores);
    passes += 2 * sensitivity[place] *
              (census.norm + shortcut.further_passes * std::max(census.norm, previous_norm));
    if (k > 0 &&
        series.is_complete(sensitivity[k - 1] * census.norm + sensitivity[k] * previous_norm, {passes})) {
      if (state == nullptr) stage.finish();
      return k;
    }
    series.add(k, census);
    if (state != nullptr && k < longest.size()) add_multiple(state, longest[k], term);
    previous_norm = census.norm;
    progress.report(static_cast<double>(k + 1) / expected_terms);
  }
  throw NotConverged("its terms grew too large");
}

}  // namespace

Propagation by_chebyshev(const Journey& journey) {
  const Generator& generator = journey.generator;
  std::vector<std::vector<double>> c;
  c.reserve(journey.times.size());
  for (const double time : journey.times) c.push_back(coefficients(generator.max_exit_rate() * time));
  Series series(journey, std::move(c));
  Owned<Vec> state = journey.keep_state && journey.spare_vector ? generator.create_vector() : Owned<Vec>();
  const std::size_t terms = sum_series(journey, series, state);
  if (journey.keep_state && state == nullptr) {
    std::vector<double> used = series.latest_coefficients();
    used.resize(terms);
    state = clenshaw(journey, used);
  }
  Propagation result = series.take();
  result.state = std::move(state);
  return result;
}

}  // namespace sisq
