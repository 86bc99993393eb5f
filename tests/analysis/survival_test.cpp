#include "sisq/analysis/survival.hpp"

#include "sisq/graph/families.hpp"
#include "support/exact.hpp"
#include "support/solvers.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

void expect_exact_survival(const Model& model, const SolverOptions& solver, const ExactTimes& exact) {
  const auto result = survival(world(), model, Start::nodes({0, 2}), {true, true, solver});
  EXPECT_LE(result.info.accuracy.error, solver.settings.tolerance);
  EXPECT_RELATIVE(result.mean.value(), exact.mean[0b101], allowed(result.info));
  EXPECT_RELATIVE(result.variance.value_or(0).value(), exact.variance[0b101], allowed(result.info));
  for (int node = 0; node < model.node_count(); ++node) {
    EXPECT_RELATIVE(result.mean_from_node[node].value(), exact.mean[1 << node], allowed(result.info));
  }
}

ExactTimes exact_survival(const Model& model) {
  return exact_times(model, [](unsigned state) { return state == 0; });
}

}  // namespace

TEST(Survival, StaysWithinItsStatedErrorAtEveryMagnitude) {
  unsigned seed = 0;
  for (const double tau : {1e-3, 0.05, 0.6, 3.0, 40.0, 1e3}) {
    for (const double tolerance : {1e-10, 1e-5}) {
      ++seed;
      const Model model =
          random_model(5 + static_cast<int>(seed % 3), tau, seed, {.epsilon = seed % 5 == 0 ? 0.1 : 0});
      const ExactTimes exact = exact_survival(model);
      for (const SolverOptions& solver : every_solver(tolerance)) {
        SCOPED_TRACE(concat("tau ", tau, ", seed ", seed, ", ", name_of(solver)));
        expect_exact_survival(model, solver, exact);
      }
    }
  }
}

TEST(Survival, FromARandomSetIsTheMeanOverSets) {
  const Model model = random_model(6, 1.5, 4);
  const ExactTimes exact = exact_survival(model);
  double mean = 0;
  for (int node = 0; node < 6; ++node) mean += exact.mean[63 ^ 1 << node] / 6;
  for (const SolverOptions& solver : every_solver()) {
    for (const bool from_each_node : {false, true}) {
      EXPECT_RELATIVE(
          survival(world(), model, Start::random_set(5), {false, from_each_node, solver}).mean.value(), mean,
          1e-10);
    }
  }
}

TEST(Survival, HandlesGraphsThatAreNotStronglyConnected) {
  for (const Model& model : {Model(path_graph(6, true), {4}), two_communities(0, 1), two_communities(1, 0)}) {
    const ExactTimes exact = exact_survival(model);
    for (const SolverOptions& solver : every_solver()) expect_exact_survival(model, solver, exact);
  }
}

TEST(Survival, AWeakLinkGivesTheRightAnswer) {
  for (const auto& [bridge, beta] : {std::pair{1e-6, 30.0}, {1e-6, 3000.0}, {1e-30, 1e9}, {0.0, 1e9}}) {
    const Model model = two_communities(bridge, beta);
    const ExactTimes exact = exact_survival(model);
    expect_exact_survival(model, {}, exact);
    expect_exact_survival(model, {.settings = {.operator_kind = Operator::matrix_free}}, exact);
    for (const double tolerance : {1e-10, 1e-3}) {
      for (const SolverOptions& solver : every_solver(tolerance)) {
        SCOPED_TRACE(
            concat("bridge ", bridge, ", beta ", beta, ", tolerance ", tolerance, ", ", name_of(solver)));
        expect_exact_survival(model, solver, exact);
      }
    }
  }
}

TEST(Survival, ANodeThatNeverCuresMakesItInfinite) {
  const Model model(path_graph(3, true), {.node_delta = {0, 1, 2}});
  EXPECT_REFUSED(bad_input, survival(world(), model, Start::all()), "never cures");
  const auto result = survival(world(), model, Start::nodes({2}));
  EXPECT_DOUBLE_EQ(result.mean.value(), 0.5);
  EXPECT_TRUE(std::isinf(result.mean_from_node[0].value()));
}

TEST(Survival, ASweepStartsFromTheLastSolution) {
  WarmStart warm;
  const SurvivalOptions options{.solver = {Solver::ksp, {.operator_kind = Operator::matrix_free}, &warm}};
  const auto first = survival(world(), random_model(9, 1, 1), Start::all(), options);
  const auto second = survival(world(), random_model(9, 1 + 1e-6, 1), Start::all(), options);
  EXPECT_LT(second.info.applies, first.info.applies);
  EXPECT_RELATIVE(second.mean.value(),
                  survival(world(), random_model(9, 1 + 1e-6, 1), Start::all()).mean.value(), 1e-10);
}

TEST(HittingTime, OfAnySetOfStates) {
  const Model model = random_model(7, 0.4, 2, {.variant = Variant::msis});
  const double exact =
      exact_times(model, [](unsigned state) { return (state & 0b110010) == 0b110000 || state == 0; }).mean[1];
  const StateSet target = [](std::span<const int> ill) { return ill[4] == 1 && ill[5] == 1 && ill[1] == 0; };
  for (const SolverOptions& solver : every_solver()) {
    SCOPED_TRACE(name_of(solver));
    EXPECT_RELATIVE(hitting_time(world(), model, Start::nodes({0}), target, solver).mean.value(), exact,
                    1e-10);
    EXPECT_REFUSED(bad_input,
                   hitting_time(world(), model.with_variant(Variant::sis), Start::nodes({0}), target, solver),
                   "never reaches the target");
  }
}

}  // namespace sisq::test
