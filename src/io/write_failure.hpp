#pragma once

#include <cerrno>
#include <cstring>

#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {

/// `cause` is a value of errno.
[[noreturn]] inline void throw_write_failure(const std::string& path, int cause) {
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw_error(is_full ? Status::limit_exceeded : Status::bad_input,
              concat("cannot write ", in_quotes(path), ": ", std::strerror(cause)));
}

}  // namespace sisq
