#include "scalar/starts/file.hpp"

#include "scalar/starts/start_file.hpp"

namespace diracsea {

ScalarStart file_start() { return FileStart{}; }

config::Keys FileStart::keys(const TermKeys& types) {
  return {config::key("path", path, types.path,
                      "HDF5 with /phi, and optionally /pi, /phi_imag, /pi_imag; for an extra "
                      "scalar /chi, /chi_pi and so on")
              .required("start.h5")};
}

void FileStart::load(TermFiles& files) const { files.require_readable("path", path); }

void FileStart::add(const TermContext& context, const TermTarget& target) const {
  target.together(context, "path", [&] {
    add_start_file(path, context.field.name, context.geometry, target.grid.block(), target.state);
  });
}

}  // namespace diracsea
