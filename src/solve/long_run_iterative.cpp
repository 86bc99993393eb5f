#include "sisq/petsc/collective.hpp"
#include "solve/long_run_methods.hpp"
#include "solve/settle_balance.hpp"

namespace sisq {
namespace {

struct Solution {
  Owned<Vec> x;
  double error;
};

/// `kept` is a solution of a like problem, or null. It is used up.
Solution solve(Balance& balance, const SolveControl& control, double aim, Owned<Vec>* kept) {
  const Generator& generator = balance.generator();
  const bool fits = kept != nullptr && *kept != nullptr &&
                    owned_range(*kept).size() == generator.owned().size() &&
                    precision_of(*kept) == generator.precision();
  const bool is_warm = min_over_ranks(generator.comm(), fits ? 1 : 0) > 0 &&
                       rank_count(comm_of(*kept)) == rank_count(generator.comm());
  if (kept != nullptr && !is_warm) kept->reset();
  Solution solution{is_warm ? std::move(*kept) : generator.create_vector(), 0};
  if (!is_warm) balance.guess(solution.x);
  solution.error = settle(balance, solution.x, control, aim);
  return solution;
}

void check_range(const Balance& balance) {
  const double flow = balance.flow();
  if (balance.generator().precision() == Precision::float32 && !(flow > 1e-20)) {
    throw LimitExceeded(
        "the chain lives longer than 1e20, past the range of single precision; use -precision double");
  }
  if (flow > 1e-250) return;
  throw LimitExceeded(
      "the chain lives longer than 1e250, past the range of the iterative solvers; try -method direct");
}

/// The time spent in each state, and its total.
struct Occupancy {
  Solution shape;
  double mean = 0;
};

Occupancy occupancy(const PassageQuestion& question, Source start, const SolveControl& control, double aim,
                    Owned<Vec>* kept) {
  Balance balance = Balance::occupancy(question.generator, question.living, start);
  Occupancy result{solve(balance, control, aim, kept)};
  check_range(balance);
  result.mean = 1 / balance.flow();
  return result;
}

/// The start on the living states, scaled to a total of 1.
class LivingStart {
 public:
  explicit LivingStart(const PassageQuestion& question) : point_(question.start.single_state()) {
    const Generator& generator = question.generator;
    const Living& living = question.living;
    if (point_ >= 0) {
      const double unmasked = living.mask != nullptr ? entry_of(living.mask, point_) : 1;
      share_ = living.has_level(generator.space().level(point_)) ? unmasked : 0;
      return;
    }
    vector_ = generator.create_vector();
    question.start.assign_to(vector_);
    std::vector<double> factors(generator.space().node_count() + 1);
    for (int n = 0; n < std::ssize(factors); ++n) factors[n] = living.has_level(n) ? 1 : 0;
    generator.scale_levels(vector_, factors);
    if (living.mask != nullptr) check(VecPointwiseMult(vector_, vector_, living.mask));
    share_ = generator.census(vector_).norm;
    if (share_ > 0) check(VecScale(vector_, 1 / share_));
  }

  /// The probability that the start is a living state.
  double share() const { return share_; }
  Source source() const { return {.vector = vector_, .point = point_}; }

  double mean_of(Vec values) const {
    double mean = 0;
    if (point_ < 0) check(VecDot(vector_, values, &mean));
    return share_ * (point_ < 0 ? mean : entry_of(values, point_));
  }

 private:
  Index point_;
  Owned<Vec> vector_;
  double share_ = 0;
};

}  // namespace

Passage passage_by_iteration(const PassageQuestion& question, const SolveControl& control) {
  const LivingStart start(question);
  const bool from_top = question.start.single_state() == question.top_state && question.top_state >= 0;
  // Two kept vectors would double the memory of the one-vector path.
  const bool keeps = control.warm != nullptr && control.method != Solver::sweeps;
  Passage passage;
  // The mean from the top shows whether states too rare for a float could live long enough to count.
  const bool needs_top = !from_top && question.generator.precision() == Precision::float32;
  if (needs_top && question.top_state < 0) throw BadInput("this hitting time needs double precision");
  if (question.from_states.empty() && !question.variance && !needs_top) {
    if (start.share() == 0) return passage;
    Owned<Vec>* kept = control.warm != nullptr && from_top ? &control.warm->forward : nullptr;
    Occupancy time = occupancy(question, start.source(), control, control.tolerance, kept);
    if (kept != nullptr) *kept = std::move(time.shape.x);
    return {start.share() * time.mean, 0, {}, {time.shape.error, false}};
  }

  const double aim = control.tolerance / (question.variance ? 100 : 1);
  Occupancy top{};
  Stage first(control.checkpoint, "mean from the top",
              [&](Archive& archive) { archive(top.mean, top.shape.error); });
  if (first.resume() == Stage::Found::finished) {
    const Stage skipped(control.checkpoint, "balance", {});  // It keeps the later stages' numbers.
  } else {
    top = occupancy(question, {.point = question.top_state}, control, 0.4 * aim,
                    keeps ? &control.warm->forward : nullptr);
    if (!question.variance && question.generator.space().size() > 1 << 16) first.finish();
  }
  if (!(top.shape.error < 1e-2)) return {0, 0, {}, {top.shape.error, false}};
  if (!keeps && !(question.variance && from_top)) top.shape.x.reset();
  question.generator.release(Side::forward);

  Balance balance = Balance::mean_times(question.generator, question.living, question.top_state, top.mean);
  Solution means = solve(balance, control, 0.6 * aim, keeps ? &control.warm->backward : nullptr);
  question.generator.release(Side::backward);
  passage.mean = start.mean_of(means.x);
  passage.accuracy.error = top.shape.error + means.error;
  for (const Index state : question.from_states) passage.from_states.emplace_back(entry_of(means.x, state));

  if (question.variance && start.share() > 0) {
    // E[T²] = 2 Σ (time spent in a state) · (mean time from it).
    const Occupancy other =
        from_top ? Occupancy{} : occupancy(question, start.source(), control, aim, nullptr);
    const Occupancy& time = from_top ? top : other;
    double mean_of_means = 0;
    check(VecDot(time.shape.x, means.x, &mean_of_means));
    set_variance(passage, Wide(2 * start.share() * time.mean) * mean_of_means,
                 passage.accuracy.error + time.shape.error);
  }
  if (keeps) *control.warm = {std::move(top.shape.x), std::move(means.x)};
  return passage;
}

SteadyState steady_by_iteration(const Generator& generator, const SolveControl& control) {
  Balance balance = Balance::steady(generator);
  Solution solution =
      solve(balance, control, control.tolerance, control.warm != nullptr ? &control.warm->forward : nullptr);
  if (dies_out(generator)) check_range(balance);
  return {std::move(solution.x), balance.flow(), {solution.error, false}};
}

}  // namespace sisq
