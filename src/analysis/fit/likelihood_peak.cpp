#include "analysis/fit/likelihood_peak.hpp"

#include <map>
#include <numbers>

#include "analysis/fit/maximum.hpp"
#include "sisq/graph/degrees.hpp"

namespace sisq {
namespace {

/// A search moves the logarithm of each rate by at most this much, as a pass costs more at a high rate. A
/// climb ends after so many searches.
constexpr double search_reach = std::numbers::ln10;
constexpr int most_searches = 6;

/// The fit is done this near the peak, in standard errors.
constexpr double distance_of_a_fit = 1e-3;

/// Standard errors of the logarithm of a rate. Up to the first a peak is sharp, and no other is looked for.
/// Above the second the rate may be 0, and above the third the observations say nothing about it.
constexpr double error_of_sharp_peak = 1;
constexpr double error_near_zero = 3;
constexpr double error_of_ignorance = 30;

/// With this many events of a node between the closest observations, the likelihood depends on a rate r as
/// −a/r − b log r does, where b counts the observations that a high rate makes unlikely. If b ≥ 1, a search
/// that ends below the peak gains 6.7 or more. One that gains less than the second number shows that b = 0.
constexpr double events_beyond_resolution = 10;
constexpr double least_gain_below_a_peak = 2;

/// A guess this many times faster than the observed changes probably lies on the plateau at which all
/// observations are independent. Beyond the second number it does, and is very costly too.
constexpr double suspiciously_fast = 10;
constexpr double absurdly_fast = 1000;

/// Log-likelihoods that differ by less are those of the same height.
constexpr double same_height = 1e-4;

double Rates::*member_of(FittedRate rate) {
  return std::array{&Rates::beta, &Rates::delta, &Rates::epsilon}.at(static_cast<int>(rate));
}

Model with_rate(const Model& model, FittedRate rate, double value) {
  Rates rates = model.rates();
  rates.*member_of(rate) = value;
  if (rate != FittedRate::beta) (rate == FittedRate::delta ? rates.node_delta : rates.node_epsilon).clear();
  return {model.graph(), std::move(rates), model.variant()};
}

/// How often a rate can change the state of an average node.
double events_per_time(FittedRate rate, const Model& model) {
  const double links = total_weight(model.graph()) / model.node_count();
  return value_of(rate, model) * (rate == FittedRate::beta && links > 0 ? links : 1);
}

/// The way uphill from one start.
class Climb {
 public:
  Climb(Model start, std::vector<FittedRate> fitted,
        const std::function<double(const Model&)>& log_likelihood, Pace pace)
      : log_likelihood_(&log_likelihood),
        pace_(pace),
        fitted_(std::move(fitted)),
        open_(fitted_),
        peak_{std::move(start)},
        height_(log_likelihood(peak_.model)) {
    for (int searches = 1; is_possible() && !open_.empty() && !failure_; ++searches) search(searches);
  }

  bool is_possible() const { return height_ > -INFINITY; }

  bool found_sharp_peak() const {
    const auto is_sharp = [&](FittedRate rate) {
      return errors_.contains(rate) && errors_.at(rate) <= error_of_sharp_peak;
    };
    return std::ranges::all_of(fitted_, is_sharp);
  }

  bool is_better_than(const Climb& other) const {
    return std::abs(height_ - other.height_) > same_height ? height_ > other.height_
                                                           : other.failure_ && !failure_;
  }

  LikelihoodPeak peak() const {
    if (failure_) throw NotConverged(*failure_);
    LikelihoodPeak peak = peak_;
    for (const FittedRate rate : fitted_) {
      const double value = value_of(rate, peak.model);
      peak.estimates.push_back({rate, value, errors_.contains(rate) ? value * errors_.at(rate) : NAN});
    }
    return peak;
  }

 private:
  void search(int searches) {
    std::vector<double> from(open_.size());
    std::ranges::transform(open_, from.begin(),
                           [&](FittedRate rate) { return std::log(value_of(rate, peak_.model)); });
    const LocalMaximum maximum = maximise_near(
        [&](const std::vector<double>& x) { return (*log_likelihood_)(model_at(x)); }, from, search_reach);
    peak_.model = model_at(maximum.log_rates);
    const double gain = maximum.value - std::exchange(height_, maximum.value);
    const bool is_at_peak = maximum.distance <= distance_of_a_fit;
    const double largest_error = std::ranges::max(maximum.standard_errors);
    if ((!is_at_peak || largest_error > error_near_zero) && fix_a_rate_at_zero()) return;
    if (is_at_peak && largest_error <= error_of_ignorance) {
      for (std::size_t i = 0; i < open_.size(); ++i) errors_[open_[i]] = maximum.standard_errors[i];
      return open_.clear();
    }
    for (std::size_t i = 0; i < open_.size() && gain < least_gain_below_a_peak; ++i) {
      if (maximum.log_rates[i] < from[i] + search_reach - distance_of_a_fit ||
          events_per_time(open_[i], peak_.model) * pace_.shortest_gap < events_beyond_resolution)
        continue;
      failure_ = concat("the likelihood has no peak: it rises without end as ", name_of(open_[i]),
                        " grows, and the search ended at ", rates_reached(),
                        ". The observations are too far apart to bound this rate from above");
      return;
    }
    if (is_at_peak || searches >= most_searches || maximum.log_rates == from) {
      failure_ = concat("the likelihood has no clear peak, and the search ended at ", rates_reached(),
                        "; the observations may not determine these rates. Fit fewer, or start from another "
                        "guess");
    }
  }

  /// An edge is the maximum only where the search was heading for it, and the likelihood falls away from it.
  bool fix_a_rate_at_zero() {
    for (const FittedRate rate : open_) {
      const Model edge = with_rate(peak_.model, rate, 0);
      const double at_edge = (*log_likelihood_)(edge);
      const double near_edge = value_of(rate, peak_.model) * distance_of_a_fit;
      if (!(at_edge > height_ && at_edge > (*log_likelihood_)(with_rate(edge, rate, near_edge)))) continue;
      peak_.model = edge;
      height_ = at_edge;
      peak_.notes.push_back(
          concat("the likelihood is greatest at ", name_of(rate), " = 0, where there is no standard error"));
      std::erase(open_, rate);
      return true;
    }
    return false;
  }

  Model model_at(const std::vector<double>& log_rates) const {
    Model trial = peak_.model;
    for (std::size_t i = 0; i < open_.size(); ++i) trial = with_rate(trial, open_[i], std::exp(log_rates[i]));
    return trial;
  }

  std::string rates_reached() const {
    std::vector<std::string> reached(open_.size());
    std::ranges::transform(open_, reached.begin(), [&](FittedRate rate) {
      return concat(name_of(rate), " = ", format_number(value_of(rate, peak_.model), 3));
    });
    return join(reached, ", ");
  }

  const std::function<double(const Model&)>* log_likelihood_;
  Pace pace_;
  std::vector<FittedRate> fitted_;
  std::vector<FittedRate> open_;  ///< Those that are still searched for.
  LikelihoodPeak peak_;
  double height_;
  std::map<FittedRate, double> errors_;  ///< Of the logarithms.
  std::optional<std::string> failure_;
};

}  // namespace

double value_of(FittedRate rate, const Model& model) { return model.rates().*member_of(rate); }

std::optional<LikelihoodPeak> find_likelihood_peak(const Model& guess, const std::vector<FittedRate>& fitted,
                                                   const std::function<double(const Model&)>& log_likelihood,
                                                   Pace pace) {
  Model at_pace = guess;
  double haste = 0;
  for (const FittedRate rate : fitted) {
    const double ratio = events_per_time(rate, guess) / pace.change_rate;
    at_pace = with_rate(at_pace, rate, value_of(rate, guess) / ratio);
    haste = std::max(haste, ratio);
  }
  const bool trusts_guess = haste < suspiciously_fast;
  Climb best(trusts_guess ? guess : at_pace, fitted, log_likelihood, pace);
  if (!best.found_sharp_peak() && (haste < absurdly_fast || !best.is_possible())) {
    Climb other(trusts_guess ? at_pace : guess, fitted, log_likelihood, pace);
    if (other.is_better_than(best)) best = std::move(other);
  }
  return best.is_possible() ? std::optional(best.peak()) : std::nullopt;
}

}  // namespace sisq
