#include "io/checkpoint.hpp"

#include <fmt/format.h>

#include "io/checksum.hpp"

namespace diracsea {
namespace {

constexpr const char* kNoisePath = "sampling/initial_noise";
// The input is judged before the fields are read, so it has a checksum of its own.
constexpr const char* kInputChecksum = "input_checksum";

Index input_checksum(const std::string& input) {
  Checksum sum;
  sum.add_text("input", input);
  return static_cast<Index>(sum.value());
}

std::string stored_name(const char* field, int component) {
  return fmt::format("state/{}{}", field, component == 0 ? "" : "_imag");
}

SharedArray weights_array(const ProcessGrid& grid, Ensemble& ensemble) {
  SharedArray array;
  array.name = "state/weights";
  array.shape = {ensemble.plan().members};
  array.part = {{ensemble.local().begin}, {ensemble.local().count()}};
  array.is_copy = !grid.domain().is_root();
  return array.from(ensemble.weights).into(ensemble.weights);
}

/// Shaped [member][half][real component][lattice].
SharedArray members_array(const ProcessGrid& grid, Ensemble& ensemble) {
  const EnsemblePlan& plan = ensemble.plan();
  const Index reals = plan.form.reals();
  SharedArray array = lattice_array("state/members", grid);
  array.shape.insert(array.shape.begin(), {plan.members, 2, reals});
  array.part.origin.insert(array.part.origin.begin(), {ensemble.local().begin, 0, 0});
  array.part.extent.insert(array.part.extent.begin(), {ensemble.local().count(), 2, reals});
  array.is_copy = false;
  array.bytes_per_real = plan.bytes_per_real;
  const Index size = 2 * reals * grid.block().sites() * plan.bytes_per_real;
  array.give = [&ensemble, size](Range members, std::span<std::byte> buffer) {
    for (Index i = 0; i < members.count(); ++i) {
      ensemble.export_member(members.begin + i, buffer.subspan(i * size, size));
    }
  };
  array.take = [&ensemble, size](Range members, std::span<const std::byte> buffer) {
    for (Index i = 0; i < members.count(); ++i) {
      ensemble.import_member(members.begin + i, buffer.subspan(i * size, size));
    }
  };
  return array;
}

/// The arrays of a state: for writing where it is const, else for reading.
template <class State>
std::vector<SharedArray> state_arrays(const ProcessGrid& grid, State& state) {
  std::vector<SharedArray> arrays;
  const auto add = [&](const std::string& name, auto& field) {
    arrays.push_back(lattice_array(name, grid).from(field));
    if constexpr (!std::is_const_v<State>) arrays.back().into(field);
  };
  for (int c = 0; c < state.scalar.components; ++c) {
    add(stored_name("phi", c), state.scalar.phi[c]);
    add(stored_name("pi", c), state.scalar.pi[c]);
  }
  if (state.ensemble != nullptr) {
    arrays.push_back(weights_array(grid, *state.ensemble));
    arrays.push_back(members_array(grid, *state.ensemble));
  }
  return arrays;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const ProcessGrid& grid,
                      const StoredState& state, double time, const std::string& input,
                      const Results& results) {
  Document header;
  header.input = input;
  header.integers = {{"steps", state.steps}, {kInputChecksum, input_checksum(input)}};
  header.reals = {{"time", time}};
  header.arrays = results.arrays();
  if (state.ensemble != nullptr) {
    const std::vector<double>& noise = state.ensemble->initial_noise;
    header.arrays[kNoisePath] = {{std::ssize(noise)}, noise};
  }
  write_shared_file(grid.all(), path, header, state_arrays(grid, state));
}

Results read_checkpoint(const std::filesystem::path& path, const ProcessGrid& grid,
                        StoredState& state) {
  const Communicator& ranks = grid.all();
  Document header;
  read_on_root(ranks, [&] {
    std::vector<std::string> groups = kResultTables;
    groups.emplace_back("sampling");
    header = read_document(path, groups);
  });
  read_shared_file(ranks, path, header, state_arrays(grid, state));
  state.steps = ranks.sum(header.integers["steps"]);  // zero on all but the root
  if (state.ensemble != nullptr) {
    state.ensemble->initial_noise = header.arrays[kNoisePath].values;
    ranks.broadcast(state.ensemble->initial_noise);
    state.ensemble->members_changed();
  }
  return Results(header.arrays);
}

std::string checkpoint_input(const std::filesystem::path& path) {
  Document header = read_document(path, {});
  if (header.integers[kInputChecksum] != input_checksum(header.input)) {
    throw DamagedFile("the checksum of its input does not match");
  }
  return header.input;
}

double checkpoint_bytes(const Geometry& geometry, const ScalarModel& scalar,
                        const EnsemblePlan* plan) {
  const double scalar_bytes =
      2.0 * scalar.components() * sizeof(double) * static_cast<double>(geometry.sites());
  return scalar_bytes + (plan != nullptr ? plan->bytes(geometry) : 0);
}

}  // namespace diracsea
