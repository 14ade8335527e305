#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "config/key.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

struct TermContext;
struct TermKeys;
struct TermTarget;
class TermFiles;

/// The parts that a gauge potential may have. One that has neither is zero.
struct PotentialParts {
  bool transverse = true;    // the part that has a curl
  bool longitudinal = true;  // a gradient or a constant
};

/// One entry of a field's list `initial`. The initial field is the sum of these terms.
///
/// A StartTerm holds a copy of any struct that has the following; vacuum.cpp is a short example,
/// and term.hpp describes the arguments.
///
///     kName, kHelp          the input's `type` for this start, and one line for the manual
///     keys(types)           its input keys, each bound to the variable that receives the value.
///                           The variable's initial value is the key's default
///     add(context, target)  adds the term to the field and to its time derivative. All ranks
///                           call it, and only after `check` has passed
///
/// The struct may also have:
///
///     load(files)                   reads the files that its keys name
///     check(context)                refuses bad settings, or warns. No field exists yet, and it
///                                   must not communicate
///     kIsPerturbation = true        it leaves the field near the sum of its `homogeneous` terms,
///                                   on average or at most sites, so `check` can judge the step
///                                   by those
///     is_uniform_along(axis, geometry)  whether it is sure not to vary along that axis, so that
///                                   `check` can suggest lattice.uniform
///     potential_parts(context)      for a gauge field: what its potential may consist of
///     work_bytes(geometry, layout)  the memory that `add` allocates on one rank
template <class Types, class Context, class Target>
class StartTerm {
 public:
  template <class Start>
  requires requires { Start::kHelp; }
  StartTerm(Start start) : held_(std::make_unique<Holder<Start>>(std::move(start))) {}
  StartTerm(const StartTerm& other) : held_(other.held_->clone()) {}
  StartTerm(StartTerm&&) noexcept = default;
  StartTerm& operator=(StartTerm other) noexcept {
    held_.swap(other.held_);
    return *this;
  }
  ~StartTerm() = default;

  /// The struct that this term holds, or null if it is not a `Start`.
  template <class Start>
  const Start* as() const {
    const auto* holder = dynamic_cast<const Holder<Start>*>(held_.get());
    return holder == nullptr ? nullptr : &holder->start;
  }

  std::string name() const { return held_->name(); }
  /// The term's input keys, beginning with `type`.
  config::Keys keys(const Types& types) {
    config::Keys all = held_->keys(types);
    all.insert(all.begin(), config::settled_key("type", name(), "name", held_->help()));
    return all;
  }
  void load(TermFiles& files) { held_->load(files); }
  void check(const Context& context) const { held_->check(context); }
  bool is_perturbation() const { return held_->is_perturbation(); }
  bool is_uniform_along(int axis, const Geometry& geometry) const {
    return held_->is_uniform_along(axis, geometry);
  }
  PotentialParts potential_parts(const Context& context) const {
    return held_->potential_parts(context);
  }
  double work_bytes(const Geometry& geometry, const Layout& layout) const {
    return held_->work_bytes(geometry, layout);
  }
  void add(const Context& context, const Target& target) const { held_->add(context, target); }

 private:
  struct AnyHolder {
    virtual ~AnyHolder() = default;
    virtual std::unique_ptr<AnyHolder> clone() const = 0;
    virtual std::string name() const = 0;
    virtual std::string_view help() const = 0;
    virtual config::Keys keys(const Types& types) = 0;
    virtual void load(TermFiles& files) = 0;
    virtual void check(const Context& context) const = 0;
    virtual bool is_perturbation() const = 0;
    virtual bool is_uniform_along(int axis, const Geometry& geometry) const = 0;
    virtual PotentialParts potential_parts(const Context& context) const = 0;
    virtual double work_bytes(const Geometry& geometry, const Layout& layout) const = 0;
    virtual void add(const Context& context, const Target& target) const = 0;
  };

  template <class Start>
  struct Holder final : AnyHolder {
    explicit Holder(Start held) : start(std::move(held)) {}
    std::unique_ptr<AnyHolder> clone() const override { return std::make_unique<Holder>(start); }
    std::string name() const override {
      if constexpr (requires { Start::kName; }) {
        return std::string(Start::kName);
      } else {
        return start.name;
      }
    }
    std::string_view help() const override { return Start::kHelp; }
    config::Keys keys(const Types& types) override { return start.keys(types); }
    void load([[maybe_unused]] TermFiles& files) override {
      if constexpr (requires { &Start::load; }) start.load(files);
    }
    void check([[maybe_unused]] const Context& context) const override {
      if constexpr (requires { &Start::check; }) start.check(context);
    }
    bool is_perturbation() const override {
      return requires { requires Start::kIsPerturbation; };
    }
    bool is_uniform_along([[maybe_unused]] int axis,
                          [[maybe_unused]] const Geometry& geometry) const override {
      if constexpr (requires { &Start::is_uniform_along; }) {
        return start.is_uniform_along(axis, geometry);
      }
      return false;
    }
    PotentialParts potential_parts([[maybe_unused]] const Context& context) const override {
      if constexpr (requires { &Start::potential_parts; }) {
        return start.potential_parts(context);
      }
      return {};
    }
    double work_bytes([[maybe_unused]] const Geometry& geometry,
                      [[maybe_unused]] const Layout& layout) const override {
      if constexpr (requires { &Start::work_bytes; }) return start.work_bytes(geometry, layout);
      return 0;
    }
    void add(const Context& context, const Target& target) const override {
      start.add(context, target);
    }

    Start start;
  };

  std::unique_ptr<AnyHolder> held_;
};

using ScalarStart = StartTerm<TermKeys, TermContext, TermTarget>;

/// One term of each built-in type, with its defaults.
const std::vector<ScalarStart>& built_in_starts();

}  // namespace diracsea
