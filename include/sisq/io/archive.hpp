/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

#include "sisq/petsc/error.hpp"

#pragma GCC visibility push(default)
namespace sisq {

/// Packs values into bytes or unpacks them, so that one function lists them for both ways. A class takes part
/// through a member `archive(Archive&)`.
class Archive {
 public:
  /// For packing.
  Archive() = default;
  /// For unpacking.
  explicit Archive(std::string bytes) : bytes_(std::move(bytes)), is_reading_(true) {}

  bool is_reading() const { return is_reading_; }
  /// Whether there is more to unpack. A list that has grown asks before the values that older files lack.
  bool has_more() const { return read_ < bytes_.size(); }
  const std::string& bytes() const { return bytes_; }

  template <class... Values>
  void operator()(Values&... values) {
    (transfer(values), ...);
  }

 private:
  template <class Value>
  void transfer(Value& value) {
    if constexpr (std::is_same_v<Value, long double>) {
      // Its own layout differs between machines. An infinite value has no remainder.
      auto high = static_cast<double>(value);
      auto low = static_cast<double>(value == high ? 0 : value - high);
      (*this)(high, low);
      if (is_reading_) value = static_cast<long double>(high) + low;
    } else if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>) {
      if (!is_reading_)
        return static_cast<void>(bytes_.append(reinterpret_cast<const char*>(&value), sizeof value));
      require(sizeof value);
      std::memcpy(&value, &bytes_[read_], sizeof value);
      read_ += sizeof value;
    } else if constexpr (requires { value.archive(*this); }) {
      value.archive(*this);
    } else {
      std::uint64_t size = value.size();
      transfer(size);
      if (is_reading_) require(size);
      value.resize(size);
      for (auto& element : value) transfer(element);
    }
  }

  void require(std::uint64_t count) const {
    if (count > bytes_.size() - read_) throw BadInput("the checkpoint holds less than this run needs");
  }

  std::string bytes_;
  std::size_t read_ = 0;
  bool is_reading_ = false;
};

}  // namespace sisq
#pragma GCC visibility pop
