#pragma once

#include <mpi.h>

#include "sisq/petsc/error.hpp"

namespace sisq {

/// The ranks of a communicator that share this rank's machine. Construction is collective.
class MachineComm {
 public:
  explicit MachineComm(MPI_Comm comm) {
    check_mpi(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &comm_));
  }
  MachineComm(const MachineComm&) = delete;
  MachineComm& operator=(const MachineComm&) = delete;
  ~MachineComm() { MPI_Comm_free(&comm_); }
  operator MPI_Comm() const { return comm_; }

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

}  // namespace sisq
