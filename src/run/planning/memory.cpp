#include "run/planning/memory.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>
#include <sstream>

#include "base/error.hpp"
#include "io/files.hpp"
#include "run/log/log.hpp"

namespace diracsea {
namespace {

/// 0 where the text does not start with a number, as a cgroup's "max".
double leading_count(std::string_view text) {
  std::uint64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return static_cast<double>(value);
}

double count_in_environment(const char* name) {
  const char* const text = std::getenv(name);
  return text == nullptr ? 0 : leading_count(text);
}

void lower_limit(NodeMemory& memory, double bytes, const char* source) {
  if (bytes <= 0 || bytes >= memory.bytes) return;
  memory.bytes = bytes;
  memory.source = source;
}

/// Lines of /proc/self/cgroup read "id:controllers:path", and every level of the path can set a
/// limit. Version 2 names no controllers.
void apply_cgroup_limits(NodeMemory& memory) {
  std::istringstream lines(read_text("/proc/self/cgroup"));
  for (std::string line; std::getline(lines, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && controllers != "memory") continue;
    const char* const name = controllers.empty() ? "memory.max" : "memory.limit_in_bytes";
    std::filesystem::path level = std::filesystem::path("/sys/fs/cgroup") / controllers;
    for (const auto& part : std::filesystem::path(line.substr(second + 1))) {
      level /= part.relative_path();
      lower_limit(memory, leading_count(read_text(level / name)), "the job's cgroup");
    }
  }
}

NodeMemory this_node(int ranks) {
  constexpr double kSlurmUnit = 1 << 20;
  NodeMemory memory{
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
      "the node", ranks};
  apply_cgroup_limits(memory);
  lower_limit(memory, kSlurmUnit * count_in_environment("SLURM_MEM_PER_NODE"),
              "SLURM's --mem (SLURM_MEM_PER_NODE)");
  double cpus = count_in_environment("SLURM_CPUS_ON_NODE");
  if (cpus == 0) cpus = ranks * std::max(count_in_environment("SLURM_CPUS_PER_TASK"), 1.0);
  lower_limit(memory, kSlurmUnit * count_in_environment("SLURM_MEM_PER_CPU") * cpus,
              "SLURM's --mem-per-cpu (SLURM_MEM_PER_CPU)");
  return memory;
}

}  // namespace

void NodeMemory::require(double rank_bytes) const {
  if (rank_bytes <= per_rank()) return;
  throw InputError(fmt::format(
      "the run needs {} of memory on a node with {}, but {} allows {}. Take more nodes or more "
      "memory, or fewer pairs, single precision or a smaller lattice; `diracsea check --ranks N` "
      "prints the memory per rank.",
      format_bytes(rank_bytes * ranks), counted(ranks, "rank"), source, format_bytes(bytes)));
}

NodeMemory tightest_node(const Communicator& world) {
  NodeMemory memory = this_node(world.node().size());
  const bool tightest = memory.per_rank() == world.min(memory.per_rank());
  const int speaker = static_cast<int>(world.min(tightest ? world.rank() : world.size()));
  std::vector<double> numbers{memory.bytes, static_cast<double>(memory.ranks)};
  world.broadcast(numbers, speaker);
  world.broadcast(memory.source, speaker);
  return {numbers[0], memory.source, static_cast<int>(numbers[1])};
}

}  // namespace diracsea
