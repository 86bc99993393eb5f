#include "generator/sparse_rows.hpp"

#include <petsc/private/petscimpl.h>

#include "petsc/log.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/petsc/aligned_array.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// PETSc raises this with each change of the entries.
PetscObjectState state_of(Mat matrix) {
  PetscObjectState state = 0;
  check(PetscObjectStateGet(reinterpret_cast<PetscObject>(matrix), &state));
  return state;
}

}  // namespace

SparseRows::SparseRows(const Generator& generator, Side side) {
  const LoggedEvent logged(LogEvent::assemble);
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
  assembled_state_ = state_of(matrix_);
}

void SparseRows::require_unchanged() const {
  if (state_of(matrix_) != assembled_state_)
    throw BadInput("the generator's own matrix has been changed; shift or scale a MatDuplicate() of it");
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
    prefer_huge_pages(part->starts.data(), owned.size() * sizeof(PetscInt));
    prefer_huge_pages(part->columns.data(), most * sizeof(PetscInt));
    prefer_huge_pages(part->values.data(), most * sizeof(double));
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

}  // namespace sisq
