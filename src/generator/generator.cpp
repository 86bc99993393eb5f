#include "sisq/generator/generator.hpp"

#include <cmath>
#include <limits>

#include "sisq/petsc/collective.hpp"

namespace sisq {

void check_index_range(double states, int ranks) {
  if (states > static_cast<double>(std::numeric_limits<PetscInt>::max())) {
    throw LimitExceeded(states, " states are too many for this PETSc; build it --with-64-bit-indices");
  }
  // Ranks own whole blocks, so one may have a little more than its even share.
  const double most_per_rank = 0.999 * static_cast<double>(std::numeric_limits<PetscBLASInt>::max());
  if (states / ranks > most_per_rank) {
    throw LimitExceeded("BLAS counts in 32 bits, so ", states,
                        " states need more ranks; run with mpiexec -n ", std::ceil(states / most_per_rank),
                        " or more");
  }
}

Generator::Generator(MPI_Comm comm, const Model& model, std::shared_ptr<const StateSpace> space)
    : comm_(comm), space_(std::move(space)), rates_(model, space_->classes()) {
  check_index_range(static_cast<double>(space_->size()), rank_count(comm));
}

double Generator::sweep(const Equations& equations, Vec x, bool measure) const {
  double change = 0;
  for (const bool ascending : {true, false}) {
    ++applies_;
    const Spread spread = sweep_pass(equations, ascending, measure, x);
    if (measure)
      change += Spread{min_over_ranks(comm_, spread.least), max_over_ranks(comm_, spread.greatest)}.width();
  }
  return change;
}

void Generator::apply(Side side, Vec x, Vec y, Update update, Census* census_of_x) const {
  if (x == y || owned_range(x).size() != owned().size() || owned_range(y).size() != owned().size()) {
    throw BadInput("a generator needs two different vectors from its create_vector()");
  }
  ++applies_;
  apply_pass(side, x, y, update, census_of_x);
}

double Generator::max_exit_rate() const {
  if (max_exit_rate_ < 0) max_exit_rate_ = max_over_ranks(comm_, local_max_exit_rate());
  return max_exit_rate_;
}

}  // namespace sisq
