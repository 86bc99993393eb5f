#include "generator/sparse_rows.hpp"

#include "sisq/io/progress.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {

SparseRows::SparseRows(const Generator& generator, Side side) {
  fail_together(generator.comm(), [&] { fill(generator, side); });
  const auto rows = static_cast<PetscInt>(generator.owned().size());
  if (rank_count(generator.comm()) == 1) {
    check(MatCreateSeqAIJWithArrays(generator.comm(), rows, rows, inside_.starts.data(),
                                    inside_.columns.data(), inside_.values.data(), matrix_.put()));
  } else {
    check(MatCreateMPIAIJWithSplitArrays(generator.comm(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                                         inside_.starts.data(), inside_.columns.data(), inside_.values.data(),
                                         outside_.starts.data(), outside_.columns.data(),
                                         outside_.values.data(), matrix_.put()));
  }
}

void SparseRows::fill(const Generator& generator, Side side) {
  const IndexRange owned = generator.owned();
  RowBuilder rows(generator.space(), generator.rates());
  // Room that is reserved and never written takes no memory, so one pass gives arrays of the exact size.
  Index most_per_row = 1;
  for (const int size : generator.rates().sizes()) most_per_row += size > 1 ? 2 : 1;
  for (Part* part : {&inside_, &outside_}) {
    const Index most = part == &inside_ || rank_count(generator.comm()) > 1 ? owned.size() * most_per_row : 0;
    part->starts.reserve(owned.size() + 1);
    part->columns.reserve(most + 1);
    part->values.reserve(most + 1);
  }
  const auto add = [&](Index column, double value) {
    Part& part = owned.contains(column) ? inside_ : outside_;
    part.columns.push_back(static_cast<PetscInt>(owned.contains(column) ? column - owned.begin : column));
    part.values.push_back(value);
  };
  Progress progress("assembly");
  for (Index row = owned.begin; row < owned.end; ++row) {
    const double exit_rate = rows.select(row).total();
    const auto entries = rows.entries(side);
    auto entry = entries.begin();
    for (; entry != entries.end() && entry->column < row; ++entry) add(entry->column, entry->rate);
    diagonal_places_.push_back(
        static_cast<std::uint8_t>(std::ssize(inside_.columns) - inside_.starts.back()));
    add(row, -exit_rate);
    for (; entry != entries.end(); ++entry) add(entry->column, entry->rate);
    for (Part* part : {&inside_, &outside_})
      part->starts.push_back(static_cast<PetscInt>(part->columns.size()));
    if (row % 4096 == 0)
      progress.report(static_cast<double>(row - owned.begin) / static_cast<double>(owned.size()));
  }
  if (std::max(inside_.columns.size(), outside_.columns.size()) > static_cast<std::size_t>(PETSC_MAX_INT)) {
    throw LimitExceeded("the matrix has too many entries for this PETSc; build it --with-64-bit-indices");
  }
}

void SparseRows::gather_ghosts(Vec x) {
  if (scatter_ == nullptr) {
    Mat outside = nullptr;
    const PetscInt* states = nullptr;
    PetscInt count = 0;
    check(MatMPIAIJGetSeqAIJ(matrix_, nullptr, &outside, &states));
    check(MatGetSize(outside, nullptr, &count));
    Owned<IS> wanted;
    check(ISCreateGeneral(PETSC_COMM_SELF, count, states, PETSC_USE_POINTER, wanted.put()));
    ghosts_ = create_vector(PETSC_COMM_SELF, count);
    check(VecScatterCreate(x, wanted, ghosts_, nullptr, scatter_.put()));
  }
  check(VecScatterBegin(scatter_, x, ghosts_, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(scatter_, x, ghosts_, INSERT_VALUES, SCATTER_FORWARD));
}

// The columns of an orbit's row lie all over the vector, and the hardware cannot foresee them.
void SparseRows::Part::prefetch(Index row, int direction, const double* x) const {
  constexpr Index near = 4;
  constexpr Index far = 24;
  if (row < far || row + far + 1 >= std::ssize(starts)) return;
  for (PetscInt k = starts[row + far * direction]; k < starts[row + far * direction + 1]; k += 8) {
    __builtin_prefetch(&columns[k]);
    __builtin_prefetch(&values[k]);
  }
  for (PetscInt k = starts[row + near * direction]; k < starts[row + near * direction + 1]; ++k)
    __builtin_prefetch(x + columns[k]);
}

Spread SparseRows::sweep(const Equations& equations, bool ascending, const std::vector<int>& levels,
                         Vec vector) {
  if (rank_count(comm_of(vector)) > 1) gather_ghosts(vector);
  const Source& source = equations.source;
  const Index point = source.point - owned_range(vector).begin;
  const OptionalView ghost_view(ghosts_);
  const OptionalView source_view(source.vector);
  const OptionalView mask_view(equations.living.mask);
  const double* ghosts = ghost_view.from(0);
  const double* given = source_view.from(0);
  const double* mask = mask_view.from(0);
  const WriteView x(vector);
  Spread spread;
  for (Index done = 0; done < x.size(); ++done) {
    const Index i = ascending ? done : x.size() - 1 - done;
    double sum = source.constant + source.own * x[i] +
                 source.weight * (given != nullptr ? given[i]
                                  : i == point     ? 1
                                                   : 0);
    inside_.prefetch(i, ascending ? 1 : -1, x.data());
    if (ghosts != nullptr) outside_.prefetch(i, ascending ? 1 : -1, ghosts);
    const PetscInt diagonal = inside_.starts[i] + diagonal_places_[i];
    const double exit_rate = -inside_.values[diagonal];
    for (PetscInt k = inside_.starts[i]; k + 1 < inside_.starts[i + 1]; ++k) {
      const PetscInt entry = k + (k >= diagonal ? 1 : 0);
      sum += inside_.values[entry] * x[inside_.columns[entry]];
    }
    for (PetscInt k = outside_.starts[i]; ghosts != nullptr && k < outside_.starts[i + 1]; ++k) {
      sum += outside_.values[k] * ghosts[outside_.columns[k]];
    }
    const bool lives = equations.living.has_level(levels[i]) && (mask == nullptr || mask[i] != 0);
    const double updated = lives ? sum / std::max(exit_rate - equations.shift, negligible_entry) : 0;
    if (updated > negligible_entry) spread.include(updated / x[i]);
    x[i] = updated;
  }
  return spread;
}

}  // namespace sisq
