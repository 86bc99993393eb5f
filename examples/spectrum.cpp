#include "sisq/analysis/spectrum.hpp"

#include "sisq/cli/driver.hpp"
#include "sisq/cli/questions.hpp"

constexpr const char* description = R"(the decay rate and the slowest modes of the SIS epidemic.
Finds the eigenvalues of Q with the largest real parts, apart from the 0 of the steady state.
The first is zeta.

  sisq-spectrum -graph florentine -tau 0.8 -count 4
)";

int main(int argc, char** argv) {
  const sisq::Needs needs{.start = sisq::Needs::StartDefault::no_start};
  return sisq::run_driver(argc, argv, "sisq-spectrum", description, needs, [](sisq::Driver& driver) {
    const sisq::SpectrumOptions options = sisq::read_spectrum_options(driver);
    driver.sweep(
        [&](const sisq::Run& run) { return sisq::record_of(sisq::spectrum(run.comm, run.model, options)); });
  });
}
