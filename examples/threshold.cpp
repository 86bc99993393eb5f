#include "sisq/analysis/threshold.hpp"

#include "sisq/cli/driver.hpp"
#include "sisq/cli/questions.hpp"

constexpr const char* description = R"(four estimates of the epidemic threshold, as values of tau.
  nimfa                1 / spectral radius
  hmf                  E[D] / E[D^2]
  survival_ratio       where E[T | all infected] / E[T | one infected] peaks
  susceptibility_peak  where Var[I] / E[I] of the quasi-stationary state peaks

  sisq-threshold -graph complete:100
)";

int main(int argc, char** argv) {
  const sisq::Needs needs{sisq::Needs::StartDefault::random_node, sisq::Needs::Rate::none};
  return sisq::run_driver(argc, argv, "sisq-threshold", description, needs, [](sisq::Driver& driver) {
    const sisq::SolverOptions options = sisq::read_solver_options(driver);
    driver.sweep([&](const sisq::Run& run) {
      return sisq::record_of(sisq::threshold(run.comm, run.model, run.start, options));
    });
  });
}
