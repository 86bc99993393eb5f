#pragma once

#include "sisq/io/text_file.hpp"

namespace sisq {

/// libmatio believes the sizes that a file states, and fills what is missing with whatever was in memory. So
/// this walks a MATLAB file of version 4 to 7 first, and throws unless each part lies within the one that
/// holds it, each array has as many entries as it says, and all of it expands within the limit.
void check_mat_layout(const TextFile& file);

}  // namespace sisq
