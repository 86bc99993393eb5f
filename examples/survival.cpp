#include "sisq/analysis/survival.hpp"

#include "sisq/cli/driver.hpp"
#include "sisq/cli/questions.hpp"

constexpr const char* description = R"(the time until the SIS epidemic dies out.
Solves Q h = -1 for the mean h from each set of infected nodes, to the same relative error
at any magnitude.

  sisq-survival -graph florentine -tau 0.8 -variance
)";

int main(int argc, char** argv) {
  const sisq::Needs needs{.start = sisq::Needs::StartDefault::all};
  return sisq::run_driver(argc, argv, "sisq-survival", description, needs, [](sisq::Driver& driver) {
    const sisq::SurvivalOptions options = sisq::read_survival_options(driver);
    driver.sweep([&](const sisq::Run& run) {
      return sisq::record_of(sisq::survival(run.comm, run.model, run.start, options));
    });
  });
}
