#include "sisq/simulate/epidemic.hpp"

#include <numeric>

#include "sisq/graph/load_graph.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

void expect_same_state(const Epidemic& run, const Epidemic& stepped) {
  EXPECT_EQ(run.time(), stepped.time());
  EXPECT_EQ(run.infected_nodes(), stepped.infected_nodes());
  EXPECT_EQ(run.infected_count(), std::ssize(stepped.infected_nodes()));
  EXPECT_EQ(run.state_changes(), stepped.state_changes());
  EXPECT_EQ(run.is_out_of_events(), stepped.is_out_of_events());
}

}  // namespace

/// The rates take the path below, across and above the share of infected nodes at which the method changes.
TEST(Epidemic, RunsAlongThePathOfItsSteps) {
  const ContactGraph graph = load_graph(MPI_COMM_WORLD, "ws:60,4,0.3");
  std::vector<int> all(graph.node_count());
  std::iota(all.begin(), all.end(), 0);
  for (const double tau : {0.1, 0.4, 2.0}) {
    const Model model(graph, {tau});
    const auto run = Epidemic::create(model, {});
    const auto stepped = Epidemic::create(model, {});
    for (std::uint64_t path = 0; path < 20; ++path) {
      const std::int64_t events = path % 2 == 0 ? 700 : 1'000'000;
      run->begin(all, {1, 0, path}, events);
      stepped->begin(all, {1, 0, path}, events);
      for (const double until : {0.0, 0.01, 1.0, 30.0}) {
        run->run_to(until);
        while (stepped->advance(until)) EXPECT_LE(stepped->time(), until);
        expect_same_state(*run, *stepped);
      }
    }
  }
}

}  // namespace sisq::test
