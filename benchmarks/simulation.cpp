#include <random>

#include "sisq/analysis/simulation.hpp"
#include "timing.hpp"

namespace sisq::bench {
namespace {

constexpr double horizon = 200;

Model random_graph(double tau) { return {load_graph(MPI_COMM_WORLD, "er:10000,0.0012"), {tau}}; }

void measure_changes(benchmark::State& state, const Model& model, const Laws& laws) {
  measure(state, [&] {
    return static_cast<double>(
        simulate_prevalence(MPI_COMM_WORLD, model, Start::all(), {horizon}, {laws, {}, 2})
            .info.state_changes);
  });
}

void simulate_exponential(benchmark::State& state) { measure_changes(state, random_graph(1.0 / 6), {}); }

/// With as many attempts for each link, and so at a like prevalence.
void simulate_weibull(benchmark::State& state) {
  const Laws laws{Law::parse("weibull:1.5")};
  measure_changes(state, random_graph(tau_for_attempts(laws, 1.0 / 6).value), laws);
}

/// Gillespie's direct method: each node's rate is kept, and a scan finds the next to change.
void simulate_textbook(benchmark::State& state) {
  const Model model = random_graph(1.0 / 6);
  measure(state, [&] {
    std::mt19937_64 engine(1);
    std::vector<bool> infected(model.node_count());
    std::vector<double> pressure(model.node_count());
    std::vector<double> rates(model.node_count());
    double total = 0;
    const auto update = [&](int node) {
      total -= std::exchange(rates[node], infected[node] ? 1 : pressure[node]) -
               (infected[node] ? 1 : pressure[node]);
    };
    const auto flip = [&](int node) {
      infected[node] = !infected[node];
      update(node);
      model.graph().for_each_target(node, [&](int target, double weight) {
        pressure[target] += (infected[node] ? 1 : -1) * weight * model.rates().beta;
        update(target);
      });
    };
    for (int node = 0; node < model.node_count(); ++node) flip(node);
    double changes = 0;
    for (double time = 0; time < horizon / 20;
         time += std::exponential_distribution<double>(total)(engine), ++changes) {
      double point = std::uniform_real_distribution<double>(0, total)(engine);
      int node = 0;
      while (node + 1 < model.node_count() && (point -= rates[node]) > 0) ++node;
      flip(node);
    }
    return changes;
  });
}

SISQ_BENCHMARK(simulate_exponential, 5);
SISQ_BENCHMARK(simulate_weibull, 3);
SISQ_BENCHMARK(simulate_textbook, 1);

}  // namespace
}  // namespace sisq::bench
