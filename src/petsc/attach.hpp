#pragma once

#include <petscsys.h>

#include <memory>

#include "sisq/petsc/error.hpp"
#include "sisq/petsc/handle.hpp"

namespace sisq {

/// Composes `item` with `object`. PETSc deletes it with the last object that refers to it.
template <class Item>
void attach(PetscObject object, const char* name, std::unique_ptr<Item> item) {
  Owned<PetscContainer> container;
  check(PetscContainerCreate(PETSC_COMM_SELF, container.put()));
#if PETSC_VERSION_GE(3, 23, 0)
  check(PetscContainerSetCtxDestroy(container, [](auto address) {
    delete *reinterpret_cast<Item**>(address);
    return PETSC_SUCCESS;
  }));
#else
  check(PetscContainerSetUserDestroy(container, [](void* pointer) {
    delete static_cast<Item*>(pointer);
    return PetscErrorCode{};
  }));
#endif
  check(PetscContainerSetPointer(container, item.release()));
  check(PetscObjectCompose(object, name, container.object()));
}

}  // namespace sisq
