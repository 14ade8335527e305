#include "run/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <sstream>

#include "base/error.hpp"
#include "input/input.hpp"

namespace diracsea {
namespace {

/// CLI11 would read 010 as eight.
template <class Number>
std::optional<Number> decimal_number(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// In SLURM's forms: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S.
double walltime_seconds(const std::string& text) {
  const std::string mistake =
      fmt::format("--walltime: '{}' is no length of time; write H:MM:SS, such as 12:00:00", text);
  const auto part = [&](std::string_view digits) {
    const auto value = decimal_number<unsigned>(digits);
    if (!value) throw InputError(mistake);
    return static_cast<double>(*value);
  };
  std::string_view rest = text;
  const std::size_t dash = rest.find('-');
  const auto colons = std::count(text.begin(), text.end(), ':');
  double seconds = 0;
  if (dash != std::string::npos) {
    seconds = 86400 * part(rest.substr(0, dash));
    rest.remove_prefix(dash + 1);
  }
  double unit = dash != std::string::npos || colons == 2 ? 3600 : 60;
  for (int field = 0; field <= colons; ++field) {
    seconds += unit * part(rest.substr(0, rest.find(':')));
    rest.remove_prefix(rest.find(':') + 1);
    unit /= 60;
  }
  if (colons > 2 || seconds == 0) throw InputError(mistake);
  return seconds;
}

/// As SLURM writes them: 0-9,12.
std::vector<Range> point_ranges(const std::string& text) {
  std::vector<Range> ranges;
  std::istringstream items(text);
  for (std::string item; std::getline(items, item, ',');) {
    const std::size_t dash = item.find('-');
    const auto first = decimal_number<unsigned>(item.substr(0, dash));
    const auto last = dash == item.npos ? first : decimal_number<unsigned>(item.substr(dash + 1));
    if (!first || !last)
      throw InputError(fmt::format("--array: '{}' is no list like 0-9,12", text));
    ranges.push_back({*first, Index{*last} + 1});
  }
  return ranges;
}

void add_text_option(CLI::App& app, const std::string& flag, const std::string& value_name,
                     const std::string& help, const std::function<void(const std::string&)>& take) {
  app.add_option_function<std::string>(flag, take, help)->type_name(value_name);
}

template <class Target>
void add_count_option(CLI::App& app, const std::string& flag, const std::string& value_name,
                      const std::string& help, int least, Target& target) {
  add_text_option(app, flag, value_name, help, [flag, least, &target](const std::string& text) {
    const auto value = decimal_number<int>(text);
    if (!value || *value < least) {
      throw InputError(fmt::format("{}: '{}' is no whole number from {} up", flag, text, least));
    }
    target = *value;
  });
}

void add_real_option(CLI::App& app, const std::string& flag, const std::string& help,
                     double& target) {
  add_text_option(app, flag, "PHI", help, [flag, &target](const std::string& text) {
    const auto value = decimal_number<double>(text);
    if (!value || !std::isfinite(*value)) {
      throw InputError(fmt::format("{}: '{}' is no finite number", flag, text));
    }
    target = *value;
  });
}

CLI::App& add_input_command(CLI::App& app, const std::string& name, const std::string& help,
                            Command::Action action, Command& command) {
  CLI::App& sub = *app.add_subcommand(name, help);
  sub.callback([&command, action] { command.action = action; });
  add_text_option(sub, "INPUT", "FILE", "The input, in YAML",
                  [&command](const std::string& text) { command.input = text; });
  sub.get_option("INPUT")->required();
  sub.add_option("--set", command.overrides, "Change one key, such as fermions.coupling=0.3")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return sub;
}

void add_folder_option(CLI::App& app, const std::string& help, Command& command) {
  add_text_option(app, "-o,--output", "DIR", help, [&command](const std::string& text) {
    if (text.empty()) throw InputError("-o: the folder's name is empty");
    command.folder = text;
  });
}

void add_first_run_option(CLI::App& app, Command& command) {
  add_text_option(app, "--from", "RUN",
                  "Begin at the newest checkpoint of another run, or at this checkpoint",
                  [&command](const std::string& text) {
                    if (text.empty()) throw InputError("--from: the run's name is empty");
                    command.first_run = text;
                  });
}

void add_run_command(CLI::App& app, Command& command) {
  CLI::App& run = add_input_command(app, "run", "Run an input, alone or under mpirun or srun",
                                    Command::Action::kRun, command);
  add_folder_option(run, "The output folder; by default the input's name", command);
  add_first_run_option(run, command);
  CLI::Option* const resume = run.add_flag_callback(
      "--resume", [&command] { command.existing = Existing::kResume; },
      "Go on from the newest good checkpoint, or start afresh; do nothing if done");
  run.add_flag_callback(
         "--overwrite", [&command] { command.existing = Existing::kOverwrite; },
         "Replace the run that is in the folder")
      ->excludes(resume);
  add_text_option(
      run, "--walltime", "H:MM:SS", "Stop with a checkpoint before this time is up",
      [&command](const std::string& text) { command.walltime = walltime_seconds(text); });
  add_count_option(run, "--point", "K", "Run one point of a scan, counted from 0", 0,
                   command.point);
  CLI::Option* const dry_run = run.add_flag_callback(
      "--dry-run", [&command] { command.is_dry_run = true; },
      "Change nothing: refuse what the run would refuse, and list what is left to do");
  add_count_option(run, "--ranks", "N", "For a dry run: plan for this many ranks", 1,
                   command.ranks);
  run.get_option("--ranks")->needs(dry_run);
  add_text_option(run, "--array", "LIST", "For a dry run: plan each of these points on all ranks",
                  [&command](const std::string& text) { command.array = point_ranges(text); });
  run.get_option("--array")->needs(dry_run);
}

}  // namespace

Command read_command_line(int argc, const char* const* argv) {
  Command command;
  CLI::App app("Real-time lattice field theory: a classical scalar with quantum fermions",
               argc > 0 ? std::filesystem::path(argv[0]).filename().string() : "diracsea");
  app.footer(
      "Exit status: 0 done, 2 bad input or usage, 75 stopped early with a checkpoint, 1 any other "
      "failure.");
  app.require_subcommand(0, 1);
  const CLI::Option* const version =
      app.add_flag("--version")
          ->description("Print the version, libraries and vector instructions");
  add_run_command(app, command);
  CLI::App& check = add_input_command(
      app, "check", "Check an input; print its layout, memory, disk space and scan points",
      Command::Action::kCheck, command);
  add_count_option(check, "--ranks", "N", "Plan for this many ranks", 1, command.ranks);
  add_folder_option(check, "Number a scan's points as a run in this folder would", command);
  add_first_run_option(check, command);
  check.add_flag_callback(
      "--print-input", [&command] { command.prints_input = true; },
      "Print only the input, with every default filled in");
  CLI::App& table =
      add_input_command(app, "table", "Print the potential and the counterterm as CSV",
                        Command::Action::kTable, command);
  add_real_option(table, "--from", "The first value of the field (-1)", command.from);
  add_real_option(table, "--to", "The last one (1)", command.to);
  add_count_option(table, "--points", "N", "The number of rows (101)", 1, command.points);
  app.add_subcommand("template", "Print every input key with its default and a comment")
      ->callback([&command] { command.text = input_template(); });

  const auto refuse = [&](std::string_view mistake) {
    command.action = Command::Action::kMistake;
    command.text = fmt::format("{}. See `{} --help`.", mistake, app.get_name());
  };
  try {
    app.parse(argc, argv);
    if (version->count() > 0) {
      command.action = Command::Action::kVersion;
    } else if (app.get_subcommands().empty()) {
      refuse("name a command: run, check, table or template");
    }
  } catch (const CLI::CallForHelp&) {
    command.action = Command::Action::kPrint;
    command.text = app.help("", CLI::AppFormatMode::All);
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  } catch (const InputError& error) {
    refuse(error.what());
  }
  if (command.folder.empty()) command.folder = command.input.stem();
  return command;
}

}  // namespace diracsea
