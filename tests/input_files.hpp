#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "input/input.hpp"

namespace diracsea {

/// A temporary folder for inputs and the files that they name.
class InputFolder {
 public:
  InputFolder() {
    std::string pattern = (std::filesystem::temp_directory_path() / "diracsea in-XXXXXX").string();
    path_ = std::filesystem::canonical(mkdtemp(pattern.data()));
  }
  InputFolder(const InputFolder&) = delete;
  InputFolder& operator=(const InputFolder&) = delete;
  ~InputFolder() {
    std::error_code ignored;
    remove_all(path_, ignored);
  }

  std::filesystem::path write(const std::string& name, std::string_view bytes) const {
    std::filesystem::remove(path_ / name);  // truncating makes some file systems sync
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }
  Input read(std::string_view text, const std::vector<std::string>& overrides = {},
             const CustomStartTypes& custom = {}) const {
    return {write("in.yaml", text), overrides, custom};
  }

 private:
  std::filesystem::path path_;
};

}  // namespace diracsea
