#include "scan/scan_folder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <thread>

#include "base/error.hpp"
#include "io/csv.hpp"
#include "run/resume.hpp"
#include "run/start.hpp"

namespace diracsea {

ScanFolder::ScanFolder(const Command& command, const Input& input)
    : command_(command), input_(input), folder_(command.folder, command.input) {}

std::vector<Index> ScanFolder::open_for_all(Log& log) {
  const Existing existing = command_.existing;
  if (existing == Existing::kRefuse && folder_.is_taken()) folder_.refuse_as_taken();
  if (existing == Existing::kResume) refuse_single_run();
  folder_.lock(log);

  std::vector<Index> finished;
  if (existing == Existing::kResume) finished = finished_points();
  if (existing == Existing::kOverwrite) {
    std::set<std::filesystem::path> files;
    for (Index point = 0; point < input_.points(); ++point) {
      for (const auto& file : start_files(input_.point(point).settings)) files.insert(file);
    }
    for (const auto& file : files) folder_.require_to_spare(file);
    folder_.clear(log);
  }
  write_index(index_text(), log);
  std::filesystem::remove_all(claims());
  make_folder(claims());
  return finished;
}

void ScanFolder::open_for_one(Log& log) {
  refuse_single_run();
  folder_.lock(log, FileLock::Kind::kShared);
  FileLock turn(folder_.path() / ".index.lock");
  while (!turn.try_lock(FileLock::Kind::kExclusive)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  const std::string index = index_text();
  if (folder_.is_taken()) {
    const bool same_points = read_text(folder_.scan_index()) == index;
    if (!same_points && command_.existing == Existing::kRefuse) folder_.refuse_as_taken();
    if (!same_points || read_text(folder_.input_copy()) != input_.text()) require_alike_points();
  }
  // The point's own refusals come before the files that all points share change.
  const OutputFolder mine = folder_of(*command_.point);
  if (command_.existing == Existing::kRefuse && mine.is_taken()) mine.refuse_as_taken();
  if (command_.existing == Existing::kResume) is_finished(mine, input_.point(*command_.point));
  write_index(index, log);
}

void ScanFolder::close() {
  if (!command_.point) std::filesystem::remove_all(claims());
  folder_.consume_stop_file();
}

// Making a folder is atomic on network file systems too.
bool ScanFolder::claim(Index point) const {
  return std::filesystem::create_directory(claims() / std::to_string(point));
}

std::string ScanFolder::index_text() const {
  std::vector<std::string> header{"point", "directory"};
  for (const auto& entry : input_.point(0).scan_values) header.push_back(entry.first);
  std::string text = csv_line(header);
  for (Index point = 0; point < input_.points(); ++point) {
    std::vector<std::string> cells{std::to_string(point), OutputFolder::point_name(point)};
    for (const auto& entry : input_.point(point).scan_values) cells.push_back(entry.second);
    text += csv_line(cells);
  }
  return text;
}

std::vector<Index> ScanFolder::finished_points() const {
  std::vector<Index> finished;
  for (Index point = 0; point < input_.points(); ++point) {
    const OutputFolder run = folder_of(point);
    if (run.holds_run() && is_finished(run, input_.point(point))) finished.push_back(point);
  }
  return finished;
}

OutputFolder ScanFolder::folder_of(Index point) const {
  return {folder_.path() / OutputFolder::point_name(point), command_.input};
}

void ScanFolder::require_alike_points() const {
  for (Index point = 0; point < input_.points(); ++point) {
    const OutputFolder run = folder_of(point);
    if (point == command_.point || !run.holds_run()) continue;
    const std::vector<std::string> changes = changed_physics(run, input_.point(point));
    if (changes.empty()) continue;
    throw InputError(fmt::format(
        "--point cannot change the physics of the scan's other runs, such as {}:\n  {}\nUndo that, "
        "name another folder with -o, or --overwrite the whole scan, without --point.",
        run.path().string(), fmt::join(changes, "\n  ")));
  }
}

void ScanFolder::refuse_single_run() const {
  if (!folder_.holds_run()) return;
  throw InputError(
      fmt::format("{} holds a single run, and this input is a scan; name another folder with -o",
                  folder_.path().string()));
}

void ScanFolder::write_index(const std::string& text, Log& log) const {
  if (read_text(folder_.scan_index()) != text) replace_file(folder_.scan_index(), text, Sync::kYes);
  folder_.write_input_copy(input_.text(), log);
}

}  // namespace diracsea
