// The library inside a program that uses PETSc and MPI for itself.
#include <petscksp.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <vector>

#include "io/parallel_write.hpp"
#include "petsc/cgroup.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/memory.hpp"
#include "sisq/petsc/options_prefix.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

constexpr int host_nodes = 9;

std::unique_ptr<Generator> generator_for_host(bool is_assembled) {
  const Model model = random_model(host_nodes, 0.7, 1);
  const NodeClasses classes = NodeClasses::singletons(host_nodes);
  if (is_assembled)
    return std::make_unique<AssembledGenerator>(world(), model, std::make_shared<ProductSpace>(classes));
  return std::make_unique<MatrixFreeGenerator>(world(), model, classes);
}

TEST(HostProgram, ShiftsAndScalesADuplicateOfTheMatrix) {
  for (const bool is_assembled : {false, true}) {
    const auto generator = generator_for_host(is_assembled);
    Owned<Mat> first;
    Owned<Mat> second;
    Owned<Vec> x;
    Owned<Vec> y;
    check(MatDuplicate(generator->matrix(Side::forward), MAT_COPY_VALUES, first.put()));
    check(MatScale(first, 3));
    check(MatDuplicate(first, MAT_COPY_VALUES, second.put()));
    first = {};
    check(MatShift(second, 2));
    check(MatCreateVecs(second, x.put(), y.put()));
    fill(x, [](Index i) { return 1.0 / static_cast<double>(i + 1); });
    check(MatMult(second, x, y));
    const std::vector<double> found = gather(y);
    generator->apply(Side::forward, x, y, {.product = 3, .input = 2});
    EXPECT_LT(distance(found, gather(y)), 1e-12);
  }
}

TEST(HostProgram, AMatrixThatOutlivesItsGeneratorRefuses) {
  auto generator = generator_for_host(false);
  const Owned<Vec> x = generator->create_vector();
  const Owned<Vec> y = generator->create_vector();
  Owned<Mat> copy;
  check(MatDuplicate(generator->matrix(Side::forward), MAT_COPY_VALUES, copy.put()));
  generator.reset();
  const Owned<Mat>& orphan = copy;
  testing::internal::CaptureStderr();
  EXPECT_REFUSED(bad_input, check(MatMult(orphan, x, y)), "outlived");
  EXPECT_THAT(testing::internal::GetCapturedStderr(), testing::HasSubstr("outlived"));
}

TEST(HostProgram, AGeneratorWhoseEntriesWereChangedRefuses) {
  const auto generator = generator_for_host(true);
  check(MatShift(generator->matrix(Side::forward), 1));
  EXPECT_REFUSED(bad_input,
                 generator->apply(Side::forward, generator->create_vector(), generator->create_vector()),
                 "MatDuplicate");
}

TEST(HostProgram, SeesItsOwnErrorsAndKeepsItsOwnOptions) {
  Owned<KSP> own;
  check(KSPCreate(PETSC_COMM_SELF, own.put()));
  testing::internal::CaptureStderr();
  EXPECT_NE(KSPSetType(own, "no_such_type"), 0);
  EXPECT_THAT(testing::internal::GetCapturedStderr(), testing::HasSubstr("no_such_type"));

  const Model model = random_model(host_nodes, 0.7, 1);
  const auto mean = [&] {
    return survival(world(), model, Start::all(), {.solver = {.method = Solver::ksp}}).mean.value();
  };
  const double expected = mean();
  check(PetscOptionsSetValue(nullptr, "-ksp_type", "hosts_own"));
  testing::internal::CaptureStderr();
  EXPECT_REFUSED(bad_input, mean(), "hosts_own");
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  set_options_prefix("sisq_");
  EXPECT_EQ(mean(), expected);
  check(PetscOptionsSetValue(nullptr, "-sisq_ksp_type", "for_sisq"));
  EXPECT_REFUSED(bad_input, mean(), "for_sisq");
  set_options_prefix("");
  for (const char* name : {"-ksp_type", "-sisq_ksp_type"}) check(PetscOptionsClearValue(nullptr, name));
}

TEST(HostProgram, KeepsItsPeakMemory) {
  {
    std::vector<char> block(100 << 20, 1);
    EXPECT_EQ(std::memchr(block.data(), 0, block.size()), nullptr);
  }
  const double peak = peak_memory(world());
  survival(world(), random_model(5, 0.7, 1), Start::all());
  // The kernel's counters lag a little.
  EXPECT_GT(peak_memory(world()), peak - (10 << 20));
}

TEST(HostProgram, AnErrorOfMpiIsThrown) {
  const PrivateComm comm(world());
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  std::string text;
  EXPECT_REFUSED(internal, broadcast(comm, text, rank_count(comm)), "MPI failed");
}

TEST(Cgroup, TheTightestLimitCounts) {
  const std::string root = scratch_path(concat("cgroup", rank_of(world())));
  const auto write = [&](const std::string& path, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  };
  write("/proc/self/cgroup", "0::/job/step\n");
  write("/sys/fs/cgroup/job/step/memory.max", "max\n");
  write("/sys/fs/cgroup/job/memory.max", "9000\n");
  write("/sys/fs/cgroup/job/memory.stat", "anon 1000\nfile 500\n");
  EXPECT_EQ(cgroup_room(root), 8000);
  write("/sys/fs/cgroup/job/memory.high", "5000\n");
  EXPECT_EQ(cgroup_room(root), 4000);
}

TEST(ParallelWrite, JoinsThePartsWhetherOrNotARankSeesTheFile) {
  const auto part_of = [](int rank) {
    return std::string(200'003 * (rank + 1), static_cast<char>('a' + rank));
  };
  const int rank = rank_of(world());
  const std::filesystem::path home = std::filesystem::current_path();
  const std::filesystem::path folder = scratch_path("parts");
  for (const bool is_shared : {true, false}) {
    std::string expected = "head";
    for (int other = 0; other < rank_count(world()); ++other) expected += part_of(other);
    on_first_rank(world(), [&] { std::filesystem::create_directories(folder / "elsewhere"); });
    std::filesystem::current_path(is_shared || rank == 0 ? folder : folder / "elsewhere");
    on_first_rank(world(), [] { std::ofstream("file") << "head"; });
    write_in_parallel(world(), {"file", "file", 4}, part_of(rank));
    std::filesystem::current_path(home);
    EXPECT_TRUE(concat(std::ifstream(folder / "file").rdbuf()) == expected);
  }
}

}  // namespace
}  // namespace sisq::test
