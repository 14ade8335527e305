// The diracsea program with one more start and two more observables.

#include <cmath>
#include <complex>
#include <diracsea/diracsea.hpp>

namespace {

/// A Gaussian bump at rest in the middle of the box.
diracsea::FieldValue bump(const diracsea::Place& place, const diracsea::Parameters& parameters) {
  double distance2 = 0;
  for (int axis = 0; axis < place.dimensions; ++axis) {
    distance2 += std::pow(place.position[axis] - place.box[axis] / 2, 2);
  }
  const double width = parameters.at("width");
  return {.phi = parameters.at("height") * std::exp(-distance2 / (2 * width * width)), .pi = 0};
}

double kinetic_energy(const diracsea::Site& site) { return std::norm(site.pi) / 2; }

double gradient_energy(const diracsea::Site& site) {
  double sum = 0;
  for (const std::complex<double> slope : site.gradient) sum += std::norm(slope) / 2;
  return sum;
}

}  // namespace

int main(int argc, char** argv) {
  diracsea::Program program;
  program.add_start("bump", {{"height", 1}, {"width", 4}}, bump);
  program.add_observable("kinetic_energy", kinetic_energy);
  program.add_observable("gradient_energy", gradient_energy);
  return program.main(argc, argv);
}
