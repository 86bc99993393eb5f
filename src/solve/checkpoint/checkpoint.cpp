#include "sisq/solve/checkpoint.hpp"

#include "io/stop_request.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/precision.hpp"

namespace sisq {
namespace {

std::vector<Index> bytes_of_each(const std::vector<Vec>& vectors) {
  std::vector<Index> sizes;
  for (Vec vector : vectors) {
    PetscInt size = 0;
    check(VecGetSize(vector, &size));
    sizes.push_back(size * static_cast<Index>(entry_bytes(precision_of(vector))));
  }
  return sizes;
}

std::string packed(const std::function<void(Archive&)>& list) {
  Archive archive;
  list(archive);
  return archive.bytes();
}

}  // namespace

bool Checkpoint::open(MPI_Comm comm, std::string path, std::string problem, double interval) {
  comm_ = comm;
  path_ = std::move(path);
  interval_ = interval;
  contents_.problem = std::move(problem);
  since_written_ = {};
  return load();
}

void Checkpoint::begin_part(const std::string& name) {
  part_ = name;
  stages_begun_ = 0;
}

void Checkpoint::keep(const std::string& part, const std::function<void(Archive&)>& results) {
  contents_.finished.insert(contents_.finished.end(), {part, packed(results)});
  if (part != part_) return;
  contents_ = {contents_.problem, contents_.finished, {}, {}, {}};
  write({});
}

bool Checkpoint::recall(const std::string& part, const std::function<void(Archive&)>& results) const {
  for (std::size_t i = 0; i + 1 < contents_.finished.size(); i += 2) {
    if (contents_.finished[i] != part) continue;
    Archive archive(contents_.finished[i + 1]);
    results(archive);
    return true;
  }
  return false;
}

bool Checkpoint::holds_stage(const std::string& loop) const {
  const auto is_of_loop = [&](const std::string& stage) {
    return stage.starts_with(part_ + '/') && stage.ends_with('/' + loop);
  };
  for (std::size_t i = 0; i < contents_.finished.size(); i += 2) {
    if (is_of_loop(contents_.finished[i])) return true;
  }
  return is_of_loop(contents_.stage);
}

Stage::Stage(Checkpoint* checkpoint, const std::string& name, std::function<void(Archive&)> scalars,
             std::function<std::vector<Vec>()> vectors)
    : checkpoint_(checkpoint), scalars_(std::move(scalars)), vectors_(std::move(vectors)) {
  if (checkpoint_ == nullptr) return;
  // The padding makes the names of one part's stages sort in their order.
  const std::string number = std::to_string(++checkpoint_->stages_begun_);
  name_ = concat(checkpoint_->part_, '/', std::string(10 - number.size(), '0'), number, '/', name);
  poller_ = std::make_unique<StopPoller>();
}

Stage::~Stage() = default;

std::vector<Vec> Stage::present_vectors() const {
  std::vector<Vec> vectors = vectors_ ? vectors_() : std::vector<Vec>();
  std::erase(vectors, nullptr);
  return vectors;
}

Stage::Found Stage::resume() {
  if (checkpoint_ == nullptr) return Found::nothing;
  if (checkpoint_->recall(name_, scalars_)) return Found::finished;
  const Checkpoint::Contents& contents = checkpoint_->contents_;
  const std::vector<Vec> vectors = present_vectors();
  if (contents.stage != name_ || contents.vector_bytes != bytes_of_each(vectors)) return Found::nothing;
  Archive archive(contents.scalars);
  scalars_(archive);
  checkpoint_->read_vectors(vectors);
  return Found::under_way;
}

void Stage::offer() {
  if (checkpoint_ == nullptr) return;
  const bool is_due = checkpoint_->since_written_.seconds() >= checkpoint_->interval_;
  const double urgency = max_over_ranks(checkpoint_->comm_, StopPoller::is_asked() ? 2 : is_due ? 1 : 0);
  Checkpoint::Contents& contents = checkpoint_->contents_;
  // A stage that is only being repeated must not replace a later one.
  const bool is_ahead =
      name_.substr(0, name_.rfind('/')) >= contents.stage.substr(0, contents.stage.rfind('/'));
  if (urgency > 0 && is_ahead) {
    const std::vector<Vec> vectors = present_vectors();
    contents.stage = name_;
    contents.scalars = packed(scalars_);
    contents.vector_bytes = bytes_of_each(vectors);
    checkpoint_->write(vectors);
  }
  if (urgency < 2) return;
  StopPoller::accept();
  throw Error(Status::interrupted,
              concat("stopped by a signal; the same command goes on from ", in_quotes(checkpoint_->path_)));
}

void Stage::finish() {
  if (checkpoint_ != nullptr) checkpoint_->keep(name_, scalars_);
}

}  // namespace sisq
