// The schema's rows for each type of potential and of start.

#include "config/values.hpp"
#include "evolve/keys.hpp"
#include "input/schema.hpp"

namespace diracsea::config {
namespace {

/// The reader sets the types before it asks for their keys.
Keys with_type(const std::string& type, std::string_view help, Keys keys) {
  keys.insert(keys.begin(), settled_key("type", type, "name", help));
  return keys;
}

Key homogeneous_value_key(HomogeneousStart& start, bool& minus_vev, const FieldValue& field) {
  return {"value", "the field; vev is the potential's minimum",
          [&start, &minus_vev, field](const Node& node) {
            minus_vev = folded(with_plain_minus(node.text)) == folded("-vev");
            const bool is_vev = minus_vev || node.is_word("vev") || node.is_word("+vev");
            if (!is_vev && nearest(node.text, {"vev"})) throw expected("a number or `vev`", node);
            start.value = is_vev ? std::nullopt : std::optional(field.read(node));
          },
          [&start, &minus_vev] {
            if (minus_vev) return std::string("-vev");
            return start.value ? FieldValue::write(*start.value) : "vev";
          },
          [] { return fmt::format("vev | -vev | {}", FieldValue::kind()); }};
}

constexpr Number kSpeed{.low = 0, .high = 1, .open_high = true};
constexpr Number kVelocity{.low = -1, .high = 1, .open_low = true, .open_high = true};
constexpr Whole kAxis{0, 2};
constexpr Whole kSigned{-kMaxExtent, kMaxExtent};

struct StartKeys {
  Term& term;
  const int& dims;
  FieldValue field;
  Path path;
  PerAxis<double, Number> point{dims, kNumber};
  ListOf<Point, PerAxis<double, Number>> points{point};
  ListOf<Point, PerAxis<double, Number>> velocities{{dims, kVelocity}};

  Keys operator()(HomogeneousStart& s) const {
    return {homogeneous_value_key(s, term.minus_vev, field),
            key("velocity", s.velocity, field, "the field's time derivative")};
  }
  Keys operator()(WaveStart& s) const {
    return {key("mode", s.mode, PerAxis<Index, Whole>{dims, kSigned}, "periods along each axis")
                .required("[1, 0]"),
            key("value", s.value, field, "the amplitude of the field"),
            key("velocity", s.velocity, field, "the amplitude of its time derivative"),
            key("phase", s.phase, kNumber, "the phase, in radians")};
  }
  Keys operator()(OscillonStart& s) const {
    return {key("count", s.count, Whole{0, 1'000'000}, "how many to place at random"),
            key("radius", s.radius, kPositive, "the profile is exp(-r^2 / radius^2)"),
            key("speed", s.speed, kSpeed, "the speed of each, in a random direction")
                .idle_if(!s.positions.empty() || !s.velocities.empty(),
                         "positions or velocities are given"),
            key("amplitude", s.amplitude, OrAuto{kNumber}, "the depth of the dips; auto: vev"),
            key("frequency", s.frequency, OrAuto{kNotNegative},
                "their angular frequency; auto: from the potential"),
            key("positions", s.positions, points, "one oscillon at each, in place of count"),
            key("velocities", s.velocities, velocities,
                "one each; empty: by speed, or at rest at positions"),
            key("phases", s.phases, ListOf<double, Number>{},
                "one each; empty: random, or 0 at positions")};
  }
  Keys operator()(FileStart& s) const {
    return {key("path", s.path, path, "HDF5 with /phi, and optionally /pi, /phi_imag, /pi_imag")
                .required("start.h5")};
  }
  Keys operator()(NoiseStart& s) const {
    using enum NoiseStart::Spectrum;
    const Choice<NoiseStart::Spectrum> spectra{{"flat", kFlat}, {"peak", kPeak}, {"table", kTable}};
    return {key("spectrum", s.spectrum, spectra, "the shape of n(k)"),
            key("occupation", s.occupation, kNotNegative, "flat, peak: the height of n(k)")
                .idle_if(s.spectrum == kTable, "the spectrum is a table"),
            key("cutoff", s.cutoff, OrAuto{kNotNegative}, "flat: n is 0 above this k; auto: no cut")
                .idle_if(s.spectrum != kFlat, "the spectrum is not `flat`"),
            key("centre", s.centre, kNotNegative, "peak: its k")
                .idle_if(s.spectrum != kPeak, "the spectrum is not `peak`"),
            key("width", s.width, kPositive, "peak: its standard deviation")
                .idle_if(s.spectrum != kPeak, "the spectrum is not `peak`"),
            key("path", term.table, path, "table: a file with the columns k and n")
                .idle_if(s.spectrum != kTable, "the spectrum is not `table`"),
            key("mass", s.mass, OrAuto{kNotNegative},
                "the mass in the modes' frequencies; auto: the scalar's")};
  }
  Keys operator()(ThermalStart& s) const {
    using enum ThermalStart::Statistics;
    const Choice<ThermalStart::Statistics> statistics{{"bose", kBose}, {"classical", kClassical}};
    return {
        key("temperature", s.temperature, kNotNegative, "the scalar's temperature").required("0.5"),
        key("statistics", s.statistics, statistics, "n = 1 / (exp(omega / T) - 1), or T / omega"),
        key("cutoff", s.cutoff, OrAuto{kNotNegative}, "n is 0 above this k; auto: no cut"),
        key("mass", s.mass, OrAuto{kNotNegative},
            "the mass in the modes' frequencies; auto: the scalar's")};
  }
  Keys operator()(WallStart& s) const {
    using enum WallStart::Shape;
    const bool bubble = s.shape == kBubble;
    constexpr std::string_view kIsBubble = "the shape is `bubble`";
    constexpr std::string_view kIsPlanar = "the shape is `planar`";
    return {
        key("shape", s.shape, Choice<WallStart::Shape>{{"planar", kPlanar}, {"bubble", kBubble}},
            "flat walls, or one round one"),
        key("axis", s.axis, kAxis, "planar: their normal").idle_if(bubble, kIsBubble),
        key("positions", s.positions, ListOf<double, Number>{},
            "planar: an even number; empty: at 1/4 and 3/4 of the box")
            .idle_if(bubble, kIsBubble),
        key("velocities", s.velocities, ListOf<double, Number>{kVelocity},
            "planar: one each; empty: at rest")
            .idle_if(bubble, kIsBubble),
        key("centre", s.centre, OrAuto{point}, "bubble: its centre; auto: that of the box")
            .idle_if(!bubble, kIsPlanar),
        key("radius", s.radius, OrAuto{kPositive}, "bubble: its radius; auto: a quarter of the box")
            .idle_if(!bubble, kIsPlanar),
        key("speed", s.speed, kVelocity, "bubble: its wall's speed outwards")
            .idle_if(!bubble, kIsPlanar),
        key("width", s.width, OrAuto{kPositive},
            "the profile is tanh(distance / width); auto: 2 / mass")};
  }
  Keys operator()(VortexStart& s) const {
    using enum VortexStart::Shape;
    const bool loop = s.shape == kLoop;
    constexpr std::string_view kIsLoop = "the shape is `loop`";
    constexpr std::string_view kIsStraight = "the shape is `straight`";
    return {
        key("shape", s.shape, Choice<VortexStart::Shape>{{"straight", kStraight}, {"loop", kLoop}},
            "vortices or straight strings, or a loop in 3+1"),
        key("axis", s.axis, kAxis, "3+1: along the strings, or normal to the loop")
            .idle_if(dims < 3, "the lattice has two axes"),
        key("positions", s.positions, points, "straight: a point on each; empty: one pair")
            .idle_if(loop, kIsLoop),
        key("windings", s.windings, ListOf<int, Whole>{kSigned},
            "straight: they sum to 0; empty: 1, -1, 1, ...")
            .idle_if(loop, kIsLoop),
        key("velocities", s.velocities, velocities,
            "one for each vortex, string or loop; empty: at rest"),
        key("centre", s.centre, OrAuto{point}, "loop: its centre; auto: that of the box")
            .idle_if(!loop, kIsStraight),
        key("radius", s.radius, OrAuto{kPositive}, "loop: its radius; auto: a quarter of the box")
            .idle_if(!loop, kIsStraight),
        key("width", s.width, OrAuto{kPositive}, "the core's size; auto: from the potential")};
  }
  Keys operator()(CustomStart& s) const {
    Keys keys;
    for (auto& [name, value] : s.parameters) keys.push_back(key(folded(name), value, kNumber, ""));
    return keys;
  }
};

}  // namespace

const std::vector<StartType>& start_types() {
  static const std::vector<StartType> types{
      {"homogeneous", "a constant field", HomogeneousStart{}},
      {"wave", "an amplitude times cos(2 pi mode.x / size + phase)", WaveStart{}},
      {"oscillons", "dips to add to a field at its minimum", OscillonStart{}},
      {"file", "a field from a file, such as a snapshot", FileStart{}},
      {"noise", "Gaussian noise with a chosen occupation number n(k)", NoiseStart{}},
      {"thermal", "Gaussian noise at a temperature", ThermalStart{}},
      {"walls", "the whole real field of kinks, walls or a bubble", WallStart{}},
      {"vortices", "the whole complex field of vortices or strings", VortexStart{}}};
  return types;
}

Keys term_keys(Term& term, const Draft& draft, const bool& is_complex) {
  const Settings& s = draft.settings;
  Keys keys =
      std::visit(StartKeys{term, s.geometry.dims, {is_complex}, {draft.folder}}, term.start);
  if (const auto* custom = std::get_if<CustomStart>(&term.start)) {
    return with_type(custom->name, "", std::move(keys));
  }
  const auto& type = start_types()[term.start.index()];
  return with_type(type.name, type.help, std::move(keys));
}

}  // namespace diracsea::config
