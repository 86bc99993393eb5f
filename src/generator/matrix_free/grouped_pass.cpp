#include "generator/matrix_free/grouped_pass.hpp"

namespace sisq {

GroupedPass::GroupedPass(MPI_Comm comm, const Blocking& blocking, const ClassRates& rates, Index chunk_tiles,
                         Precision entries) {
  for (const GroupDigits digits : group_digits(comm, blocking, entries, chunk_tiles))
    groups_.emplace_back(comm, blocking, rates, digits, entries);
}

void GroupedPass::advance(const Phase* pending, End end, const Phase* following) {
  const int last = group_count() - 1;
  const auto on_the_way = [&](int i) -> Group& { return groups_[end == End::highest ? i : last - i]; };
  std::vector<Phase> phases;
  if (pending != nullptr && last > 0) {
    // The first group has already scaled the old result, and taken the census.
    Phase& rest = phases.emplace_back(*pending);
    rest.product.update.output = 1;
    rest.census_of_x = nullptr;
    for (int i = 1; i < last; ++i) on_the_way(i).trip(phases);
  }
  if (following != nullptr) phases.push_back(*following);
  if (!phases.empty()) on_the_way(last).trip(phases);
}

}  // namespace sisq
