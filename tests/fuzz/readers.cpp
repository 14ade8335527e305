// libFuzzer targets for .npy files, LZF chunks and tables; DIRACSEA_FUZZ names one.

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "reader_promises.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const chosen = std::getenv("DIRACSEA_FUZZ");
  static const std::string scratch = "build-fuzz/scratch-" + std::to_string(getpid()) + ".npy";
  const std::string_view target = chosen == nullptr ? "table" : chosen;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string broken = target == "npy"   ? diracsea::broken_by_npy(bytes, scratch)
                             : target == "lzf" ? diracsea::broken_by_lzf(bytes)
                                               : diracsea::broken_by_table(bytes);
  if (broken.empty()) return 0;
  std::cerr << "broken promise: " << broken << '\n';
  std::abort();
}
