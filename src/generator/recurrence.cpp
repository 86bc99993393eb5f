#include "generator/recurrence.hpp"

#include "generator/float_range.hpp"
#include "generator/matrix_free/passes.hpp"

namespace sisq {

Recurrence::Recurrence(const Generator& generator, Side side, Owned<Vec>& term, Owned<Vec>& next)
    : generator_(generator),
      matrix_free_(term != nullptr ? dynamic_cast<const MatrixFreeGenerator*>(&generator) : nullptr),
      side_(side),
      term_(term),
      next_(next) {}

GroupedPass* Recurrence::pass_for(Precision arithmetic, Stores stores) const {
  if (matrix_free_ == nullptr) return nullptr;
  MatrixFreeGenerator::Passes& passes = *matrix_free_->passes_;
  GroupedPass* in_floats = arithmetic == Precision::float32 ? passes.grouped(Precision::float32) : nullptr;
  if (in_floats != nullptr) return in_floats;
  const bool may_group = generator_.precision() == Precision::float64 || stores == Stores::for_each_group;
  return may_group ? passes.grouped(generator_.precision()) : nullptr;
}

int Recurrence::group_count() const {
  return matrix_free_ != nullptr ? std::max(matrix_free_->group_count(), 1) : 1;
}

bool Recurrence::has_floats() const {
  return is_within_float_range(generator_.max_exit_rate()) &&
         (generator_.precision() == Precision::float32 ||
          (matrix_free_ != nullptr && matrix_free_->passes_->can_group(Precision::float32)));
}

bool Recurrence::stop_at(int level) {
  if (pass_for(Precision::float64, Stores::once) == nullptr) return false;
  stop_level_ = level;
  return true;
}

void Recurrence::advance(const std::optional<Pending>& following, Census* census_of_term) {
  const WriteEntries older(term_);
  const WriteEntries newer(next_);
  std::optional<Phase> finished;
  std::optional<Phase> begun;
  if (pending_) finished = {older.from(0), newer.from(0), pending_->product};
  if (following) begun = {newer.from(0), older.from(0), following->product, census_of_term};
  // The ends take turns whether or not a step was finished early, so that the sums keep their order.
  const auto end = steps_ % 2 == 0 ? GroupedPass::End::lowest : GroupedPass::End::highest;
  (following ? following : pending_)
      ->pass->advance(finished ? &*finished : nullptr, end, begun ? &*begun : nullptr);
  pending_ = following;
}

void Recurrence::finish() {
  if (pending_) advance({}, nullptr);
}

void Recurrence::step(Update update, Census* census_of_term, Stores stores) {
  GroupedPass* pass = pass_for(update.arithmetic, stores);
  if (pending_ && pending_->pass != pass) finish();
  if (term_ == nullptr) {
    generator_.apply_in_place(side_, next_, update, census_of_term);
  } else if (pass == nullptr) {
    generator_.apply(side_, next_, term_, update, census_of_term);
  } else {
    generator_.count_pass([&] {
      const MatrixFreeGenerator::Passes& passes = *matrix_free_->passes_;
      advance(Pending{pass, {side_, update, stop_level_}}, census_of_term);
      if (census_of_term != nullptr) census_of_term->extinction_flow = passes.extinction_flow(next_);
      passes.take_back(passes.false_coupling(side_, update, next_), term_);
    });
  }
  if (term_ != nullptr) std::swap(term_, next_);
  ++steps_;
}

Vec Recurrence::take_term(Update update) {
  if (pass_for(update.arithmetic, Stores::once) != nullptr) {
    step(update);
    return term_;
  }
  if (postponed_) step(*postponed_);
  postponed_ = update;
  return next_;
}

}  // namespace sisq
