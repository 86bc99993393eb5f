#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <string_view>

// Reading files, and unpacking them without holding more than the limit allows.
namespace sisq {

using PieceSink = std::function<void(std::string_view)>;

constexpr std::size_t expansion_piece_bytes = 1 << 18;

/// All that `expand` gives to its argument. Where that is much, it runs once just to count, so that
/// LimitExceeded is thrown without holding it. `name` is that of the file.
std::string expand_within_limit(const std::string& name, std::size_t limit,
                                const std::function<void(const PieceSink&)>& expand);

/// The same for gzip or zlib data. Throws BadInput if it is damaged.
std::string inflate_within_limit(const std::string& name, std::string_view packed, std::size_t limit);

[[noreturn]] void throw_too_large(const std::string& name);

/// The bytes of a file, or for "-" of standard input, without a gzip around them, on every rank. Collective.
std::string read_file_bytes(MPI_Comm comm, const std::string& path);

/// What messages call that file.
std::string name_of_input(const std::string& path);

}  // namespace sisq
