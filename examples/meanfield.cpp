#include "sisq/cli/mean_field.hpp"

constexpr const char* description = R"(the N-intertwined mean-field approximation (NIMFA).
Solves v_j' = -delta_j v_j + (1 - v_j) (epsilon_j + beta * sum_k a_kj v_k),
over time and in the steady state.

  sisq-meanfield -graph karate -tau_rel 2 -times 0:1:10
)";

int main(int argc, char** argv) {
  return sisq::run_driver(
      argc, argv, "sisq-meanfield", description, sisq::Needs{.attempts = true}, [](sisq::Driver& driver) {
        const sisq::MeanFieldOptions options = sisq::read_mean_field_options(driver);
        driver.sweep([&](const sisq::Run& run) {
          return sisq::record_of(sisq::mean_field(run.comm, run.model, run.start, options));
        });
      });
}
