#pragma once

#include <optional>

#include "generator/matrix_free/kernels.hpp"
#include "sisq/generator/generator.hpp"

namespace sisq {

class GroupedPass;

/// The terms x_(k+1) = product · Q x_k + input · x_k + output · x_(k−1) of a series, in two vectors.
///
/// On the grouped pass a step finishes one term and only begins the next, which then lacks some of its
/// summands. Whatever is added to it meanwhile is part of it once it is finished. Any other generator makes a
/// whole product in each step. All is collective.
class Recurrence {
 public:
  /// In single precision, the grouped pass rounds the partial sum of each group to floats. So without
  /// arithmetic in floats it is taken only by a step that allows for that.
  enum class Stores { once, for_each_group };

  /// Works in the caller's two vectors, which it exchanges in each step. `next` holds the first term. `term`
  /// must not be changed before finish(). Where it is null, each step overwrites `next`, and `output` must be
  /// 0.
  Recurrence(const Generator& generator, Side side, Owned<Vec>& term, Owned<Vec>& next);

  /// Makes `next` the whole `term`, takes its census if asked, and begins the one after. With
  /// `update.arithmetic` it may compute in floats in either precision, within float_pass_rounding().
  void step(Update update, Census* census_of_term = nullptr, Stores stores = Stores::once);

  /// Completes `next`. The later terms are the same to the bit as without that.
  void finish();

  /// In place of step(), for a series that decides at each term whether to go on. Returns one whole term
  /// after another, where `update` leads to the following one, and makes no whole product before it is
  /// needed.
  Vec take_term(Update update);

  /// For a run that has restored both vectors after so many steps.
  void resume_after(Index steps) { steps_ = steps; }

  /// The most groups whose partial sums a step stores.
  int group_count() const;

  /// Whether steps gain from arithmetic in floats, and the rates are fit for it.
  bool has_floats() const;

  /// Keeps all later terms 0 on the states with `level` infected nodes, where both vectors must be 0 already.
  /// Returns false, and does nothing, if the steps make whole products: the caller can then clear those
  /// itself.
  bool stop_at(int level);

 private:
  /// A product that has been begun.
  struct Pending {
    GroupedPass* pass;
    Product product;
  };

  GroupedPass* pass_for(Precision arithmetic, Stores stores) const;
  /// Finishes what is pending, and then begins a product if there is one.
  void advance(const std::optional<Pending>& following, Census* census_of_term);

  const Generator& generator_;
  const MatrixFreeGenerator* matrix_free_;  ///< Null for any other, and in one vector.
  Side side_;
  Owned<Vec>& term_;
  Owned<Vec>& next_;
  int stop_level_ = no_level;
  Index steps_ = 0;
  std::optional<Pending> pending_;
  std::optional<Update> postponed_;  ///< By take_term().
};

}  // namespace sisq
