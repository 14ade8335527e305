#include "run/folder/resume.hpp"

#include <fmt/format.h>

#include "io/checkpoint.hpp"
#include "run/folder/review.hpp"

namespace diracsea {

std::optional<Resumed> resume_system(System& system, const OutputFolder& folder,
                                     const RunInput& input, Log& log) {
  const ProcessGrid& grid = system.grid();
  const Communicator& ranks = grid.all();
  std::vector<std::filesystem::path> files;
  ranks.together([&] {
    if (ranks.is_root()) files = folder.checkpoints();
  });
  const Index count = ranks.sum(Index{std::ssize(files)});
  if (count == 0) return std::nullopt;
  files.resize(count);

  for (Index tried = 0; tried < count; ++tried) {
    std::string path = files[tried];
    ranks.broadcast(path);
    try {
      read_on_root(ranks, [&] {
        require_same_physics(folder, checkpoint_input(path), input);
        if (tried > 0) require_no_loss(folder, input, OutputFolder::steps_of(path));
      });
      Results results = system.resume(path);
      log.line(fmt::format("resuming at t = {:g} from {}", system.time(), path));
      files.resize(tried);
      return Resumed{std::move(results), files};
    } catch (const DamagedFile& error) {
      log.warning(fmt::format("the checkpoint {} is damaged: {}", path, error.what()));
    }
  }
  refuse_as_damaged(folder);
}

}  // namespace diracsea
