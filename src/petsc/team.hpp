#pragma once

#include <mpi.h>

#include <functional>

#include "sisq/petsc/threads.hpp"
#include "sisq/petsc/vector.hpp"

// Work on several threads of one rank, by OpenMP.
namespace sisq {

/// Calls `work(member)` for each of 0 to `members` − 1, and rethrows the first failure. The runtime may give
/// fewer threads, which then take the members in their order. `work` must not call MPI or PETSc.
void run_team(int members, const std::function<void(int member)>& work);

/// Gives each member a run of the `items`, and calls `work(member, item)` for each in order.
template <class Work>
void share_out(int members, IndexRange items, const Work& work) {
  run_team(members, [&](int member) {
    const IndexRange share = even_share(items.size(), member, members);
    for (Index i = share.begin; i < share.end; ++i) work(member, items.begin + i);
  });
}

/// As many threads as each get `least` of the `work`, up to thread_count().
int team_size_for(double work, double least);

/// Sets the default of thread_count() from the cores of each rank on this machine. Collective.
void share_cores(MPI_Comm comm);

}  // namespace sisq
