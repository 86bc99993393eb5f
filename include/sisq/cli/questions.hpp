#pragma once

#include "sisq/analysis/transient.hpp"
#include "sisq/cli/options.hpp"
#include "sisq/cli/report.hpp"

// For each analysis: its options from the command line, and its result as a record.
namespace sisq {

TransientOptions read_transient_options(Options& options);
Record record_of(const TransientResult& result);

/// The fields that all exact analyses share.
Record record_of(const RunInfo& info);

}  // namespace sisq
