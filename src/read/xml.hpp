#pragma once

#include <exception>
#include <map>
#include <memory>

#include "sisq/io/text_file.hpp"

struct XML_ParserStruct;

namespace sisq {

/// Walks an XML text by Expat, which streams, knows the line, and bounds the expansion of entities. Names
/// come without their namespaces.
class XmlReader {
 public:
  virtual ~XmlReader() = default;

  /// `name` is that of the file. Throws BadInput, and what the functions below throw.
  void parse(const std::string& name, std::string_view text);

 protected:
  using Attributes = std::map<std::string, std::string>;

  virtual void open(const std::string& name, Attributes& attributes) = 0;
  /// `text` is that since the last tag.
  virtual void close(const std::string& /*name*/, const std::string& /*text*/) {}

  /// The element that holds the one being opened or closed, `generations` up; empty above the root.
  const std::string& ancestor(std::size_t generations = 1) const;
  std::size_t line() const;

 private:
  /// No exception may cross Expat's C frames.
  template <class Body>
  static void guarded(void* self, const Body& body);

  XML_ParserStruct* parser_ = nullptr;
  TextFile place_;  ///< Only its name, for messages.
  std::vector<std::string> ancestors_;
  std::string text_;
  std::exception_ptr failure_;
};

}  // namespace sisq
