/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "sisq/io/archive.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/petsc/vector.hpp"

#pragma GCC visibility push(default)
namespace sisq {

/// A file from which a long computation can go on, on any number of ranks; see docs/files.md.
///
/// The computation is a series of stages, which come in the same order each time that it runs. The file holds
/// what the finished stages found, and the whole state of the one under way. All is collective.
class Checkpoint {
 public:
  static constexpr int format = 1;

  /// Reads the file if it exists. Throws BadInput if it is damaged, or if it was written for another
  /// `problem`. A stage is then written every `interval` seconds, and on SIGUSR1, SIGTERM or SIGINT, which
  /// end the computation. Returns whether there was such a file.
  bool open(MPI_Comm comm, std::string path, std::string problem, double interval);

  /// Begins a part of the computation whose stages are counted anew.
  void begin_part(const std::string& name);

  /// Keeps what a whole part found, in place of its stages.
  void keep(const std::string& part, const std::function<void(Archive&)>& results);
  /// Gives it back. Returns false if it is not kept.
  bool recall(const std::string& part, const std::function<void(Archive&)>& results) const;

  /// Whether the present part has a stage, finished or under way, of the loop of this name.
  bool holds_stage(const std::string& loop) const;

  /// Removes the file, once the results are safe.
  void discard() const;

 private:
  friend class Stage;

  struct Contents {
    std::string problem;
    std::vector<std::string> finished;  ///< Each name is followed by what it found.
    std::string stage;
    std::string scalars;
    std::vector<Index> vector_bytes;

    void archive(Archive& archive) { archive(problem, finished, stage, scalars, vector_bytes); }
  };

  bool load();
  void write(const std::vector<Vec>& vectors);
  void read_vectors(const std::vector<Vec>& vectors) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  std::string path_;
  double interval_ = 0;
  Contents contents_;
  Index vectors_offset_ = 0;

  std::string part_;
  int stages_begun_ = 0;
  Stopwatch since_written_;
};

class StopPoller;

/// One loop that can be resumed. Without a checkpoint it does nothing.
class Stage {
 public:
  /// The loop's whole state: `scalars`, which are the same on all ranks, and those `vectors` that are not
  /// null.
  Stage(Checkpoint* checkpoint, const std::string& name, std::function<void(Archive&)> scalars,
        std::function<std::vector<Vec>()> vectors = {});
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  enum class Found { nothing, under_way, finished };

  /// Restores the state if the file has it; of a finished stage, the scalars alone.
  Found resume();

  /// Call this wherever the state is whole. After a signal it writes the file and throws.
  void offer();

  /// Says that the scalars are all that later stages need.
  void finish();

 private:
  std::vector<Vec> present_vectors() const;

  Checkpoint* checkpoint_;
  std::string name_;
  std::function<void(Archive&)> scalars_;
  std::function<std::vector<Vec>()> vectors_;
  std::unique_ptr<StopPoller> poller_;
};

}  // namespace sisq
#pragma GCC visibility pop
