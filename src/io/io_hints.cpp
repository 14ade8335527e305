#include "io/io_hints.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <map>
#include <sstream>
#include <string>

#include "base/error.hpp"
#include "io/files.hpp"

namespace diracsea {

IoHints::IoHints() {
  const char* const text = std::getenv("DIRACSEA_IO_HINTS");
  std::istringstream list(text == nullptr ? "" : text);
  std::map<std::string, std::string> hints;
  for (std::string hint; std::getline(list >> std::ws, hint, ',');) {
    const std::size_t equals = hint.find('=');
    const std::string value = equals == std::string::npos ? "" : hint.substr(equals + 1);
    if (equals == 0 || equals >= MPI_MAX_INFO_KEY || value.empty() ||
        value.size() >= MPI_MAX_INFO_VAL) {
      throw InputError(fmt::format(
          "DIRACSEA_IO_HINTS: '{}' is no hint; write NAME=VALUE, with commas between hints", hint));
    }
    hints[hint.substr(0, equals)] = value;
  }
  if (hints.empty()) return;
  // Open MPI's own Lustre driver has other names for these.
  for (const auto& [standard, own] :
       {std::pair{"striping_factor", "stripe_width"}, std::pair{"striping_unit", "stripe_size"}}) {
    if (hints.contains(standard)) hints.try_emplace(own, hints.at(standard));
  }
  MPI_Info_create(&info_);
  for (const auto& [name, value] : hints) MPI_Info_set(info_, name.c_str(), value.c_str());
}

IoHints::~IoHints() {
  if (!is_empty()) MPI_Info_free(&info_);
}

void IoHints::create_file(const std::filesystem::path& path) const {
  MPI_File file = MPI_FILE_NULL;
  if (MPI_File_open(MPI_COMM_SELF, PlainName(path).c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY,
                    info_, &file) == MPI_SUCCESS) {
    MPI_File_close(&file);
  }
}

}  // namespace diracsea
