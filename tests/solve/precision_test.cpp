#include <tuple>

#include "sisq/analysis/spectrum.hpp"
#include "sisq/analysis/spreading.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/analysis/transient.hpp"

#include "sisq/space/state_file.hpp"
#include "support/dense.hpp"
#include "support/exact.hpp"
#include "support/solvers.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

Settings single(double tolerance) {
  return {.tolerance = tolerance, .operator_kind = Operator::matrix_free, .precision = Precision::float32};
}

}  // namespace

TEST(SinglePrecision, PropagatorsStayWithinTheirBounds) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Model model = varied_model(8, seed);
    const std::vector<long double> exact = dense_propagate(model, point_mass(model, 0b101), 2);
    for (const Propagator method : {Propagator::leja, Propagator::uniformization, Propagator::chebyshev}) {
      SCOPED_TRACE(concat(name_of(method), ", seed ", seed));
      const std::string path = scratch_path(seed % 2 == 0 ? "single.npy" : "single.h5");
      const auto result =
          transient(world(), model, Start::nodes({0, 2}), {{0.5, 2}, method, path, single(1e-4)});
      const Accuracy accuracy = result.info.accuracy;
      EXPECT_EQ(result.info.precision, "single");
      EXPECT_EQ(result.info.method, name_of(method));
      EXPECT_TRUE(accuracy.is_bound);
      EXPECT_LE(accuracy.error, 1e-4);
      EXPECT_LE(distance(result.count_distribution[1], count_distribution_of(exact)), accuracy.error);
      EXPECT_LE(distance(load_state(path, model.graph()), {exact.begin(), exact.end()}), accuracy.error);
    }
  }
}

TEST(SinglePrecision, ContinuesFromASavedState) {
  const Model model = random_model(7, 0.8, 2);
  const std::string half = scratch_path("first.npy");
  const std::string whole = scratch_path("second.npy");
  transient(world(), model, Start::nodes({1}), {{1}, Propagator::automatic, half});
  const auto result =
      transient(world(), model, Start::saved(half), {{1}, Propagator::automatic, whole, single(1e-4)});
  const std::vector<long double> exact = dense_propagate(model, point_mass(model, 0b10), 2);
  EXPECT_LE(distance(load_state(whole, model.graph()), {exact.begin(), exact.end()}),
            result.info.accuracy.error);
}

TEST(SinglePrecision, SolvesStayWithinTheirErrors) {
  for (const double beta : {0.01, 0.5, 3.0, 100.0}) {
    SCOPED_TRACE(beta);
    const Model model = random_model(7, beta, 4);
    const SolverOptions solver{Solver::automatic, single(1e-4)};
    const ExactTimes exact = exact_times(model, [](unsigned state) { return state == 0; });
    const auto times = survival(world(), model, Start::all(), {false, true, solver});
    EXPECT_EQ(times.info.method, "sweeps");
    EXPECT_RELATIVE(times.mean.value(), exact.mean.back(), allowed(times.info));
    EXPECT_RELATIVE(times.mean_from_node[2].value(), exact.mean[4], allowed(times.info));
    const auto decay = spectrum(world(), model, {1, false, solver});
    EXPECT_RELATIVE(decay.decay_rate.value(), exact_steady(model).decay_rate, allowed(decay.info));
  }
}

TEST(SinglePrecision, RefusesWhatItCannotDo) {
  const Model model = random_model(7, 0.8, 1);
  const auto over_time = [&](const Model& of, double time, Propagator method, double tolerance) {
    transient(world(), of, Start::all(), {{time}, method, "", single(tolerance)});
  };
  EXPECT_REFUSED(bad_input, over_time(model, 1, Propagator::automatic, 1e-8), "cannot meet");
  EXPECT_REFUSED(not_converged, over_time(model, 20, Propagator::automatic, 1e-6), "tolerance");
  EXPECT_REFUSED(bad_input, over_time(model, 1, Propagator::krylov, 1e-4), "needs double precision");
  EXPECT_REFUSED(not_converged, over_time(model.with_beta(0), 150, Propagator::automatic, 1e-3),
                 "-precision double");
  EXPECT_REFUSED(bad_input, spectrum(world(), model, {3, false, {.settings = single(1e-4)}}),
                 "needs double precision");
  EXPECT_REFUSED(
      limit_exceeded,
      survival(world(), model.with_beta(1e5), Start::all(), {false, false, {Solver::sweeps, single(1e-4)}}),
      "-precision double");
}

TEST(SinglePrecision, ALongLifeBehindALinkTooWeakForAFloatIsNotMissed) {
  std::vector<Link> links{{0, 1, 1e-58}};
  for (int node = 1; node < 7; ++node) {
    for (int other = 1; other < node; ++other) links.push_back({node, other, 1.0 + node});
  }
  const Model model(ContactGraph(7, links), {1e10});
  const SurvivalOptions options{false, false, {Solver::sweeps, single(1e-4)}};
  EXPECT_REFUSED(limit_exceeded, survival(world(), model, Start::nodes({0}), options), "-precision double");
  EXPECT_REFUSED(bad_input, spreading(world(), model, Start::nodes({0}), {.solver = options.solver}),
                 "needs double");
}

TEST(Plan, WorksInPlaceWhereTwoVectorsDoNotFit) {
  TransientOptions options{.times = {1}, .settings = {.memory_limit = 3.3e9, .dry_run = true}};
  const Model model = random_model(28, 1, 1);
  EXPECT_EQ(transient(world(), model, Start::all(), options).info.method, "leja");
  options.method = Propagator::chebyshev;
  EXPECT_REFUSED(limit_exceeded, transient(world(), model, Start::all(), options), "-method auto");
  options = {.times = {1}, .settings = single(1e-3)};
  options.settings.dry_run = true;
  for (const auto& [limit, method, least, most] :
       {std::tuple(24.0, "leja", 16.0, 21.0), std::tuple(40.0, "chebyshev", 32.0, 33.0)}) {
    options.settings.memory_limit = limit * 0x1p30;
    const RunInfo info = transient(world(), random_model(32, 1, 1), Start::all(), options).info;
    EXPECT_EQ(info.method, method);
    EXPECT_GT(info.planned_memory_bytes, least * 0x1p30);
    EXPECT_LT(info.planned_memory_bytes, most * 0x1p30);
  }
}

}  // namespace sisq::test
