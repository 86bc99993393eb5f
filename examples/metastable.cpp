#include "sisq/analysis/metastable.hpp"

#include "sisq/cli/driver.hpp"
#include "sisq/cli/questions.hpp"

constexpr const char* description = R"(the state in which a long-lived epidemic lingers.
Solves Q^T q = zeta q for the distribution given survival or,
with -model msis or -epsilon, Q^T q = 0.

  sisq-metastable -graph florentine -tau_rel 1:0.5:4
)";

int main(int argc, char** argv) {
  const sisq::Needs needs{.start = sisq::Needs::StartDefault::no_start};
  return sisq::run_driver(argc, argv, "sisq-metastable", description, needs, [](sisq::Driver& driver) {
    const sisq::MetastableOptions given = sisq::read_metastable_options(driver);
    driver.sweep([&](const sisq::Run& run) {
      return sisq::record_of(
          sisq::metastable(run.comm, run.model, {run.file_name(given.save_state), given.solver}));
    });
  });
}
