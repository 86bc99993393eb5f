#pragma once

#include <string>

namespace sisq {

/// The vectors that the KSP of the user's choice holds beyond a basis of `basis_size`.
int vectors_beyond_basis(int basis_size);

/// For the message of a failed solve: the user's options that may be its cause. Empty if there are none.
std::string suspect_ksp_options();

}  // namespace sisq
