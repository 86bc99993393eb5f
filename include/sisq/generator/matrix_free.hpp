#pragma once

#include <string>

#include "sisq/generator/generator.hpp"
#include "sisq/space/product_space.hpp"

#pragma GCC visibility push(default)
namespace sisq {

class Blocking;

/// How the matrix-free generator cuts up the states; see docs/methods/generators.md. The sizes change the
/// speed and the rounding alone.
struct CacheSizes {
  Index block_states = 1 << 15;  ///< A block of a sweep or of a pass in place stays in the L2 cache.
  Index near_states = 1 << 19;   ///< Has no effect.
  Index panel_rows = 1 << 7;     ///< Has no effect.
  Index panel_states = 1 << 15;  ///< Has no effect.
  /// Otherwise ranks on one machine exchange blocks as those on different ones do.
  bool share_memory = true;
  /// About the most tiles in a chunk of the grouped pass. With 0, as many as the machine's L2 cache holds.
  Index chunk_tiles = 0;
};

/// The generator on a product space, with no stored entry or index. Its matrices are PETSc shells.
class MatrixFreeGenerator : public Generator {
 public:
  MatrixFreeGenerator(MPI_Comm comm, const Model& model, NodeClasses classes, CacheSizes cache = {},
                      Precision precision = Precision::float64);
  ~MatrixFreeGenerator() override;

  IndexRange owned() const override;
  Mat matrix(Side side) const override;
  Census census(Vec x) const override;
  LevelFlows level_flows(Vec vector) const override;
  void scale_levels(Vec vector, std::span<const double> factors) const override;
  Index run_of_low_digits() const override;

  /// For the library's own kernels.
  const Blocking& blocking() const;

  /// The groups into which the grouped pass splits the nodes, or 0 where it does not serve. Collective.
  int group_count() const;

  /// The entries of a vector that all ranks together send to others in one pass. Collective.
  double entries_exchanged() const;

  /// About the most bytes that tables and buffers take on all ranks together.
  static double memory(const NodeClasses& classes, int ranks);

  /// The share of a vector that apply_in_place() sets aside. Collective.
  static double in_place_share(MPI_Comm comm, const NodeClasses& classes);

 private:
  friend class Recurrence;

  Spread sweep_pass(const Equations& equations, bool ascending, bool measure, Vec vector) const override;
  void apply_pass(Side side, Vec input, Vec output, Update update, Census* census_of_x) const override;
  double local_max_exit_rate() const override;
  void diagonal(Vec result) const;

  struct Passes;
  std::shared_ptr<Passes> passes_;
  mutable std::array<Owned<Mat>, 2> shells_;
};

/// The instruction set that the kernels use on this CPU, such as "AVX3" (AVX-512) or "AVX2".
std::string simd_target();

/// The instruction sets that both this build and this CPU have, best first.
std::vector<std::string> simd_targets();

/// Makes the kernels use one of simd_targets().
void use_simd_target(const std::string& name);

}  // namespace sisq
#pragma GCC visibility pop
