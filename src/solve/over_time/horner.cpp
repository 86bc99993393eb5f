// The whole vector s(t) of uniformization without a vector to sum it in.
#include "generator/recurrence.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/solve/uniformized_chain.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {

Owned<Vec> state_by_horner(const Journey& journey, const std::vector<double>& weights) {
  const Generator& generator = journey.generator;
  Owned<Vec> sum = generator.create_vector();
  Owned<Vec> work = journey.one_vector ? Owned<Vec>() : generator.create_vector();
  Owned<Vec> saved_start = journey.start.is_saved() ? generator.create_vector() : Owned<Vec>();
  if (saved_start != nullptr) journey.start.assign_to(saved_start);
  const Update step{1 / UniformizedChain::rate_for(generator), 1, 0};
  Progress progress("forming the state");
  std::size_t left = weights.size();
  Recurrence recurrence(generator, Side::forward, work, sum);
  Stage stage(
      journey.checkpoint, journey.one_vector ? "horner in place" : "horner",
      [&](Archive& archive) { archive(left); },
      [&] {
        recurrence.finish();
        return std::vector<Vec>{sum};
      });
  stage.resume();
  for (recurrence.resume_after(static_cast<Index>(weights.size() - left)); left > 0; stage.offer()) {
    recurrence.step(step);
    const double weight = weights[--left];
    if (saved_start != nullptr) {
      check(VecAXPY(sum, weight, saved_start));
    } else {
      journey.start.add_to(sum, weight);
    }
    progress.report(1 - static_cast<double>(left) / static_cast<double>(weights.size()));
  }
  recurrence.finish();
  return sum;
}

PoissonWeights weights_for_state(const Journey& journey) {
  const double time = journey.times[latest(journey.times)];
  const long double mean = static_cast<long double>(UniformizedChain::rate_for(journey.generator)) * time;
  const double truncation = truncation_share * journey.tolerance;
  // Each step stores twice: after the pass, and after the start is added.
  const auto accuracy_of = [&](double steps) {
    const Accuracy accuracy =
        accuracy_after(journey.generator, truncation, {steps, 2 * steps}, journey.tolerance);
    if (accuracy.error <= journey.tolerance && steps < most_steps_to_walk) return accuracy;
    throw NotConverged("the state at time ", time, " takes ", format_number(steps, 2),
                       " steps, too many for a tolerance of ", journey.tolerance,
                       "; ask for earlier -times or a larger -tol");
  };
  accuracy_of(static_cast<double>(mean));
  std::vector<double> weights = poisson_probabilities(mean, std::log(truncation));
  return {accuracy_of(static_cast<double>(weights.size())), std::move(weights)};
}

}  // namespace sisq
