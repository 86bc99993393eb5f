#include "sisq/analysis/save_generator.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// Writes `lines(i)` for each i below `count`, in pieces.
void write_lines(AtomicFile& file, Index count, const std::function<std::string(Index)>& lines) {
  std::string text;
  for (Index i = 0; i < count; ++i) {
    text += lines(i);
    if (text.size() > 1 << 20 || i + 1 == count) file.write(std::exchange(text, {}));
  }
}

void write_matrix_market(Mat matrix, Index states, AtomicFile& file) {
  MatInfo info;
  check(MatGetInfo(matrix, MAT_LOCAL, &info));
  file.write(
      concat("%%MatrixMarket matrix coordinate real general\n% sisq generator, format 1: the rate from the "
             "row's state to the column's\n",
             states, ' ', states, ' ', static_cast<Index>(info.nz_used), '\n'));
  write_lines(file, states, [&](Index row) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* rates = nullptr;
    std::string lines;
    check(MatGetRow(matrix, row, &count, &columns, &rates));
    for (PetscInt k = 0; k < count; ++k)
      lines += std::to_string(row + 1) + ' ' + std::to_string(columns[k] + 1) + ' ' +
               format_exact(rates[k] + 0.0) + '\n';
    check(MatRestoreRow(matrix, row, &count, &columns, &rates));
    return lines;
  });
}

void write_petsc_binary(Mat matrix, const AtomicFile& file) {
  Owned<PetscViewer> viewer;
  check(PetscViewerCreate(PETSC_COMM_SELF, viewer.put()));
  check(PetscViewerSetType(viewer, PETSCVIEWERBINARY));
  check(PetscViewerBinarySetSkipInfo(viewer, PETSC_TRUE));
  check(PetscViewerFileSetMode(viewer, FILE_MODE_WRITE));
  check(PetscViewerFileSetName(viewer, file.working_path().c_str()));
  check(MatView(matrix, viewer));
}

void write_states(const StateSpace& space, const std::string& path) {
  AtomicFile file(path);
  file.write(
      "# sisq states, format 1. For each row: one set of infected nodes, first node first; how many sets it "
      "stands for\n");
  std::vector<int> counts(space.classes().count());
  write_lines(file, space.size(), [&](Index state) {
    space.decode(state, counts);
    std::string set(space.node_count(), '0');
    for (int c = 0; c < std::ssize(counts); ++c) {
      for (const int node : space.classes().members(c).first(counts[c])) set[node] = '1';
    }
    std::ostringstream sets;
    sets.precision(15);
    sets << std::exp(space.log_multiplicity(state));
    return concat(set, ' ', sets.str(), '\n');
  });
  file.commit();
}

}  // namespace

void save_generator(MPI_Comm comm, const Model& model, const Start& start, const std::string& path,
                    Settings settings) {
  const bool is_text = lower_case(path).ends_with(".mtx");
  if (!is_text && !lower_case(path).ends_with(".petsc") && !lower_case(path).ends_with(".bin")) {
    throw BadInput(
        "-save_generator takes a name ending in .mtx (Matrix Market), or .petsc or .bin (PETSc binary), not ",
        in_quotes(path));
  }
  if (settings.symmetry == Symmetry::automatic) settings.symmetry = Symmetry::none;
  settings.operator_kind = Operator::assembled;
  on_first_rank(comm, [&] {
    Plan plan(PETSC_COMM_SELF, model, settings, {.kept_start = &start});
    plan.commit("-save_generator", {0, 2});
    check_writable(path, plan.states() * 16);
    if (settings.dry_run) return;
    const auto generator = plan.build_generator();
    AtomicFile file(path);
    if (is_text) {
      write_matrix_market(generator->matrix(Side::backward), generator->space().size(), file);
    } else {
      write_petsc_binary(generator->matrix(Side::backward), file);
    }
    if (plan.info().symmetry != "none" || settings.ordering.value_or(Ordering::binary) != Ordering::binary) {
      write_states(generator->space(), path.substr(0, path.rfind('.')) + ".states.txt");
    }
    file.commit();
  });
}

}  // namespace sisq
