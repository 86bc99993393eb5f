// A reader may refuse its input, but must not crash, hang or throw anything else. scripts/fuzz builds this.
#include "sisq/graph/read_graph.hpp"
#include "sisq/model/node_rates.hpp"
#include "sisq/petsc/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  if (size == 0) return 0;
  const auto choice = static_cast<unsigned char>(data[size - 1]);
  const std::size_t format = choice < 128 ? 0 : choice % sisq::graph_format_names().size();
  sisq::GraphOptions options{.use_weights = choice % 3 != 0,
                             .repeats = sisq::Repeats::sum,
                             .format = static_cast<sisq::GraphFormat>(format),
                             .index = 1,
                             .missing = choice % 5 == 1 ? sisq::Missing::skip : sisq::Missing::refuse};
  if (choice % 13 == 12) options.columns = {"2", choice % 2 == 0 ? "1" : "to"};
  try {
    sisq::Notes notes;
    if (choice % 8 == 7)
      sisq::read_node_rates(sisq::decode_text("fuzz", {data, size}, {}, notes), sisq::ContactGraph(3, {}),
                            {});
    sisq::read_graph_bytes("fuzz", {data, size}, options, notes);
  } catch (const sisq::Error&) {
    return 0;
  }
  return 0;
}
