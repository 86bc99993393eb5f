#include "sisq/cli/problem.hpp"
#include "sisq/cli/questions.hpp"

namespace sisq {

TransientOptions read_transient_options(Options& options) {
  TransientOptions read;
  read.times = options.list({"-times", "LIST", "the output times; many cost no more than the last"})
                   .value_or(read.times);
  read.method = options
                    .choice<Propagator>("-method", {"auto", "krylov", "uniformization", "chebyshev"},
                                        "auto is krylov if an -mfn_ option is given")
                    .value_or(read.method);
  if (read.method == Propagator::automatic && Options::any_with_prefix("-mfn_"))
    read.method = Propagator::krylov;
  read.save_state =
      options.text({"-save_state", "FILE", "s(t) at the largest time, as .npy or .h5"}).value_or("");
  read.settings = read_settings(options);
  options.solver([] { check_krylov_options(PETSC_COMM_WORLD); }, read.method == Propagator::krylov);
  return read;
}

}  // namespace sisq
