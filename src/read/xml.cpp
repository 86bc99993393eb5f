#include "read/xml.hpp"

#include <expat.h>

#include "sisq/graph/read_graph.hpp"
#include "sisq/io/table.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

/// Expat counts in ints.
constexpr std::size_t xml_piece_bytes = 1 << 24;

std::string local_name(std::string_view name) { return std::string(name.substr(name.find(':') + 1)); }

}  // namespace

template <class Body>
void XmlReader::guarded(void* self, const Body& body) {
  auto& reader = *static_cast<XmlReader*>(self);
  try {
    if (!reader.failure_) body(reader);
  } catch (...) {
    reader.failure_ = std::current_exception();
    XML_StopParser(reader.parser_, XML_FALSE);
  }
}

const std::string& XmlReader::ancestor(std::size_t generations) const {
  static const std::string none;
  return generations <= ancestors_.size() ? ancestors_[ancestors_.size() - generations] : none;
}

std::size_t XmlReader::line() const { return XML_GetCurrentLineNumber(parser_); }

void XmlReader::parse(const std::string& name, std::string_view text) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree);
  parser_ = parser.get();
  place_.name = name;
  XML_SetUserData(parser_, this);
  const auto on_open = [](void* self, const char* element, const char** pairs) {
    guarded(self, [&](XmlReader& reader) {
      if (std::ssize(reader.ancestors_) == max_nesting)
        throw LimitExceeded(reader.place_.where(reader.line()), "elements are nested more than ", max_nesting,
                            " deep");
      Attributes attributes;
      for (const char** pair = pairs; *pair != nullptr; pair += 2) attributes[pair[0]] = pair[1];
      reader.text_.clear();
      reader.open(local_name(element), attributes);
      reader.ancestors_.push_back(local_name(element));
    });
  };
  const auto on_close = [](void* self, const char* element) {
    guarded(self, [&](XmlReader& reader) {
      reader.ancestors_.pop_back();
      reader.close(local_name(element), reader.text_);
    });
  };
  XML_SetElementHandler(parser_, on_open, on_close);
  XML_SetCharacterDataHandler(parser_, [](void* self, const char* letters, int length) {
    guarded(self, [&](XmlReader& reader) {
      reader.text_.append(letters, reader.text_.size() <= max_field_bytes ? length : 0);
    });
  });
  for (std::string_view rest = trim(text); !rest.empty();) {
    const std::string_view piece = rest.substr(0, xml_piece_bytes);
    rest.remove_prefix(piece.size());
    if (XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()), rest.empty() ? 1 : 0) ==
        XML_STATUS_OK)
      continue;
    if (failure_) std::rethrow_exception(failure_);
    throw BadInput(place_.where(line()), "the XML is faulty: ", XML_ErrorString(XML_GetErrorCode(parser_)));
  }
}

}  // namespace sisq
