// A reader may refuse its input, but must not crash, hang or throw anything else. scripts/fuzz builds this.
#include "sisq/graph/read_graph.hpp"
#include "sisq/model/node_rates.hpp"
#include "sisq/petsc/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  if (size == 0) return 0;
  const auto choice = static_cast<unsigned char>(data[size - 1]);
  const sisq::GraphOptions options{.use_weights = choice % 3 != 0,
                                   .repeats = sisq::Repeats::sum,
                                   .format = static_cast<sisq::GraphFormat>(choice < 128 ? 0 : choice % 10),
                                   .index = 1};
  try {
    sisq::Notes notes;
    const sisq::TextFile file = sisq::decode_text("fuzz", {data, size}, {}, notes);
    if (choice % 8 == 7) sisq::read_node_rates(file, sisq::ContactGraph(3, {}), {});
    sisq::read_graph(file, options, notes);
  } catch (const sisq::Error&) {
    return 0;
  }
  return 0;
}
