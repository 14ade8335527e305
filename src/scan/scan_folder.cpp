#include "scan/scan_folder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <thread>

#include "base/error.hpp"
#include "input/changes.hpp"
#include "run/folder/review.hpp"

namespace diracsea {

ScanFolder::ScanFolder(const Job& job, const Input& input)
    : job_(job), command_(job.command), input_(input), folder_(command_.folder, command_.input) {}

std::vector<Index> ScanFolder::review(Log& log) {
  require_no_other_run();
  index_.emplace(command_, job_.extensions, input_);
  std::vector<Index> open = command_.point ? review_one(*command_.point, log) : review_all(log);
  if (!open.empty()) folder_.require_writable();
  return open;
}

std::vector<Index> ScanFolder::open_for_all(Log& log) {
  require_no_other_run();
  folder_.lock(log);
  const std::vector<Index> open = review(log);
  if (command_.existing == Existing::kOverwrite) folder_.clear(log);
  folder_.remove_unfinished();
  write_index(log);
  std::filesystem::remove_all(claims());
  make_folder(claims());

  std::vector<Index> finished;
  for (Index point = 0; point < input_.points(); ++point) {
    if (!std::ranges::binary_search(open, index().numbers()[point])) finished.push_back(point);
  }
  return finished;
}

void ScanFolder::open_for_one(Index point, Log& log) {
  require_no_other_run();
  folder_.lock(log, FileLock::Kind::kShared);
  FileLock turn(folder_.path() / ".index.lock");
  while (!turn.try_lock(FileLock::Kind::kExclusive)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  review(log);
  if (index().numbers()[point] != command_.point) {
    throw RunError(
        fmt::format("another job has just changed the points listed in {}; start this job again",
                    folder_.scan_index().string()));
  }
  const std::optional<Origin> recorded = origin_in(read_text(folder_.input_copy()));
  if (recorded && recorded->checksum != input_.origin().value_or(Origin()).checksum) {
    throw RunError(
        fmt::format("another job has begun this scan from {}; start this job again, with the same "
                    "--from or none",
                    recorded->checkpoint.string()));
  }
  write_index(log);
}

void ScanFolder::close() {
  if (!command_.point) std::filesystem::remove_all(claims());
  folder_.consume_stop_file();
}

void ScanFolder::share_numbers(const Communicator& ranks) {
  std::vector<double> numbers;
  if (index_) numbers.assign(index_->numbers().begin(), index_->numbers().end());
  ranks.broadcast(numbers);
  for (const double number : numbers) numbers_.push_back(static_cast<Index>(number));
}

// Making a folder is atomic on network file systems too.
bool ScanFolder::claim(Index point) const {
  return std::filesystem::create_directory(claims() / std::to_string(point));
}

OutputFolder ScanFolder::folder_at(Index number) const {
  return {folder_.path() / OutputFolder::point_name(number), command_.input};
}

RunInput ScanFolder::run_at(Index number) const {
  if (index().is_listed(number))
    return job_.files.described(input_.point(index().point_at(number)));
  try {
    return job_.files.described(index().input_at(number, command_, job_.extensions));
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("the values that index.csv gives for {} do not suit this input. Mend that file "
                    "if it is damaged. Otherwise this is another scan: name another "
                    "folder with -o, or start again with --overwrite.\n{}",
                    folder_at(number).path().string(), error.what()));
  }
}

void ScanFolder::require_no_other_run() const {
  folder_.require_reachable();
  if (!command_.point && command_.existing == Existing::kOverwrite) return;
  if (!command_.point && command_.existing == Existing::kRefuse && folder_.is_taken()) {
    folder_.refuse_as_taken();
  }
  if (!folder_.holds_run()) return;
  throw InputError(
      fmt::format("{} holds a single run, and this input is a scan; name another folder with -o",
                  folder_.path().string()));
}

std::vector<Index> ScanFolder::review_all(Log& log) const {
  std::vector<Index> open;
  std::set<std::string> warnings;
  std::set<std::filesystem::path> start_files;
  for (Index number = 0; number < index().size(); ++number) {
    if (!index().is_listed(number)) continue;
    const RunInput run = run_at(number);
    for (const auto& file : start_file_paths(run.settings)) start_files.insert(file);
    if (command_.existing != Existing::kResume) {
      folder_at(number).require_reachable();
      open.push_back(number);
      continue;
    }
    const EarlierRun earlier = review_folder(folder_at(number), run, command_.existing);
    if (!earlier.is_finished) open.push_back(number);
    if (earlier.is_finished || command_.is_dry_run) {  // the others warn as they go on
      warnings.insert(earlier.warnings.begin(), earlier.warnings.end());
    }
  }
  if (command_.existing == Existing::kOverwrite) {
    for (const auto& file : start_files) folder_.require_to_spare(file);
  }
  const std::vector<Index> unlisted = index().unlisted();
  require_alike(unlisted, log);
  if (!unlisted.empty()) {
    log.warning(fmt::format("the input does not list the points {} of {}. They stay as they are.",
                            number_ranges(unlisted), folder_.scan_index().string()));
  }
  for (const std::string& warning : warnings) log.warning(warning);
  return open;
}

std::vector<Index> ScanFolder::review_one(Index number, Log& log) const {
  if (folder_.is_taken()) {
    const bool same_points = read_text(folder_.scan_index()) == index().text();
    if (!same_points && command_.existing == Existing::kRefuse) folder_.refuse_as_taken();
    std::vector<Index> others;
    for (Index other = 0; other < index().size(); ++other) {
      if (other != number) others.push_back(other);
    }
    // If the input and the index are unchanged, only a start file can differ from the earlier
    // points.
    const bool same_input = same_points && read_text(folder_.input_copy()) == input_.text();
    require_alike(same_input ? one_reader_of_each_file(others) : others, log);
  }
  // Review the point's own folder now, so that a refusal comes before the scan's index is changed.
  const bool is_finished =
      review_folder(folder_at(number), run_at(number), command_.existing).is_finished;
  return is_finished ? std::vector<Index>() : std::vector{number};
}

void ScanFolder::require_alike(const std::vector<Index>& numbers, Log& log) const {
  std::set<std::string> warned;
  for (const Index number : numbers) {
    const std::optional<std::string> before = stored_input(folder_at(number));
    if (!before) continue;
    const std::string now = run_at(number).text;
    const std::string path = folder_at(number).path().string();
    if (const auto changes = physics_changes(*before, now); !changes.empty()) {
      throw InputError(fmt::format(
          "{} cannot change the physics of the scan's other runs, such as {}:\n  {}\nUndo that, "
          "name another folder with -o, or --overwrite the whole scan, without --point. If you "
          "changed nothing, look for damage in index.csv.",
          command_.point ? "--point" : "--resume", path, fmt::join(changes, "\n  ")));
    }
    for (const std::string& change : meaning_changes(*before, now)) {
      if (!warned.insert(change).second) continue;
      log.warning(
          fmt::format("{}. So results will not mean the same as those of {}.", change, path));
    }
  }
}

std::vector<Index> ScanFolder::one_reader_of_each_file(const std::vector<Index>& numbers) const {
  std::vector<Index> readers;
  std::set<FileChecksums> seen{FileChecksums()};
  for (const Index number : numbers) {
    if (!index().is_listed(number)) continue;
    const FileChecksums files = file_checksums(run_at(number).text);
    if (seen.contains(files)) continue;
    const std::optional<std::string> before = stored_input(folder_at(number));
    if (!before) continue;
    readers.push_back(number);
    if (file_checksums(*before).size() >= files.size()) seen.insert(files);
  }
  return readers;
}

void ScanFolder::write_index(Log& log) const {
  const std::string text = index().text();
  if (read_text(folder_.scan_index()) != text) replace_file(folder_.scan_index(), text, Sync::kYes);
  folder_.write_input_copy(input_.text(), log);
}

}  // namespace diracsea
