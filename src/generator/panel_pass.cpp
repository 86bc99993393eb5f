#include "generator/panel_pass.hpp"

#include <algorithm>

namespace sisq {

PanelPass::PanelPass(const Blocking& blocking, const ClassRates& rates, const RateTables& tables,
                     DigitRange digits, Index panel_states)
    : blocking_(blocking),
      rates_(rates),
      tables_(tables),
      digits_(digits),
      row_count_(blocking.block_stride(digits.last) / blocking.block_stride(digits.first)),
      tiles_per_row_(std::clamp<Index>(panel_states / (row_count_ * tables.tile_size), 1, tables.tile_count)),
      buffer_(2 * row_count_ * tiles_per_row_ * tables.tile_size) {}

const Stencil& PanelPass::stencil_for(Side side, IndexRange rows) {
  for (const KnownStencil& known : stencils_) {
    if (known.side == side && known.rows.begin == rows.begin && known.rows.end == rows.end)
      return known.stencil;
  }
  stencils_.push_back({side, rows, Stencil(blocking_.space(), rates_, side, digits_, rows, 1)});
  return stencils_.back().stencil;
}

void PanelPass::apply(Side side, double weight, const double* x, double* y) {
  const IndexRange owned = blocking_.owned_blocks();
  const Index stride = blocking_.block_stride(digits_.first);
  const Index block_size = blocking_.block_size();
  Counts counts{};
  std::array<double, max_classes> pressure{};
  for (Index block = owned.begin; block < owned.end; ++block) {
    // Each panel is handled at the first of its rows that this rank owns.
    const Index row = block / stride % row_count_;
    if (row > 0 && owned.contains(block - stride)) continue;
    const IndexRange rows{row, std::min(row_count_, row + 1 + (owned.end - 1 - block) / stride)};
    if (rows.size() < 2) continue;
    blocking_.space().decode((block - row * stride) * block_size, counts);
    rates_.pressure(counts, blocking_.outer_digits().first, blocking_.outer_digits().last, pressure);
    const Stencil& stencil = stencil_for(side, rows);
    const Index offset = (block - owned.begin) * block_size;
    apply_panel({tables_, stencil, stride * block_size, tiles_per_row_, pressure.data(), buffer_.data()},
                weight, x + offset, y + offset);
  }
}

}  // namespace sisq
