// Runs the figures through Google Benchmark, and holds each against its budget.
#include <algorithm>
#include <chrono>
#include <ctime>
#include <iostream>
#include <map>
#include <regex>
#include <utility>
#include <vector>

#include "supple/core/parallel.hpp"
#include "supple/io/file.hpp"
#include "support/figure.hpp"
#include "support/output.hpp"
#include "support/plot.hpp"
#include "support/report.hpp"

namespace supple::bench {
namespace {

using detail::require;

constexpr const char* usage = R"(Usage: benchmarks/run [options]
  --json FILE     Also write the figures as a list of {name, value, unit, budget, met}
  --plot FILE     Also draw error against step time, as SVG
  --filter REGEX  Measure only the figures whose names match, and the machine's
  --threads N     Use N threads in place of each figure's own number
  --cpu-time      Count the program's CPU time, for one thread on a busy machine
  --list          Print the figures' names
)";

struct Entry {
  Target target;
  std::function<void(Meter&)> body;
};

std::map<std::string, Entry>& registry() {
  static std::map<std::string, Entry> entries;
  return entries;
}

double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

struct Settings {
  std::filesystem::path json;
  std::filesystem::path plot;
  std::regex filter = std::regex("");
  std::optional<int> threads;
  double (*clock)() = wall_seconds;
  bool list = false;
  bool help = false;
};

Settings read_settings(const std::vector<std::string>& words) {
  Settings settings;
  for (auto word = words.begin(); word != words.end(); ++word) {
    const auto value = [&]() -> const std::string& {
      require(word + 1 != words.end(), *word, " needs a value");
      return *++word;
    };
    if (const std::string option = *word; option == "--json" || option == "--plot") {
      std::filesystem::path& file = option == "--json" ? settings.json : settings.plot;
      file = value();
      require(is_directory(absolute(file).parent_path()) && !is_directory(file), option, ": cannot write ",
              file.string());
    } else if (*word == "--filter") {
      try {
        settings.filter = std::regex("^machine/|" + value());
      } catch (const std::regex_error&) {
        detail::fail("--filter must be a regular expression, but is '", *word, "'");
      }
    } else if (*word == "--threads") {
      require(std::regex_match(value(), std::regex("[1-9][0-9]{0,2}")), "--threads must be from 1 to 999");
      settings.threads = std::stoi(*word);
    } else if (*word == "--cpu-time") {
      settings.clock = cpu_seconds;
    } else if (*word == "--list") {
      settings.list = true;
    } else {
      require(*word == "--help" || *word == "-h", "there is no option ", *word);
      settings.help = true;
    }
  }
  return settings;
}

/// A line of the JSON list.
nlohmann::json line_of(const std::string& name, double value, const Target& target) {
  static const std::map<std::string, double> per_second = {{"s", 1}, {"ms", 1e3}, {"us", 1e6}, {"ns", 1e9}};
  const bool is_time = per_second.contains(target.unit);
  value *= is_time ? per_second.at(target.unit) : 1;
  require(std::isfinite(value), name, " is not finite");
  nlohmann::json result = {{"name", name}, {"value", value}, {"unit", target.unit}, {"budget", nullptr}, {"met", true}};
  if (target.budget) {
    const double budget = *target.budget;
    result["budget"] = budget;
    result["met"] = target.at_least ? value >= budget : value <= budget;
  }
  return result;
}

/// Runs one figure's body, and adds its lines to `results`.
void measure(const std::string& name, const Entry& entry, const Settings& settings, benchmark::State& state,
             nlohmann::json& results) {
  set_thread_count(settings.threads.value_or(entry.target.threads));
  Meter meter(state, settings.clock);
  entry.body(meter);
  // Google Benchmark insists that its loop runs.
  while (!meter.timed() && state.KeepRunning()) {
  }
  const auto own = std::find_if(meter.parts().rbegin(), meter.parts().rend(),
                                [](const Meter::Part& part) { return part.name.empty(); });
  require(own != meter.parts().rend(), "it recorded no value");
  results.push_back(line_of(name, own->value, entry.target));
  std::cerr << "  " << example::number(results.back()["value"], entry.target.unit) << '\n';
  for (const Meter::Part& part : meter.parts()) {
    if (!part.name.empty()) {
      results.push_back(line_of(name + '/' + part.name, part.value, part.target));
    }
  }
}

void print(const nlohmann::json& results) {
  example::TextTable table = {{"Figure", "Value", "Budget", ""}};
  for (const auto& result : results) {
    const auto quantity = [&](const char* key) {
      return result[key].is_null() ? "" : example::number(result[key], result["unit"].get<std::string>());
    };
    table.push_back({result["name"], quantity("value"), quantity("budget"), result["met"] == true ? "" : "MISSED"});
  }
  example::print_table(table);
}

/// Google Benchmark's own table has means, where our figures are medians.
class NoReport : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& /*runs*/) override {}
};

/// Returns 1 if a figure could not be measured. A missed budget is a result, not a failure.
int run(const Settings& settings) {
  nlohmann::json results = nlohmann::json::array();
  int status = 0;
  for (const auto& figure : registry()) {
    const std::string& name = figure.first;
    if (!std::regex_search(name, settings.filter)) {
      continue;
    }
    if (settings.list) {
      std::cout << name << '\n';
      continue;
    }
    const auto body = [&](benchmark::State& state) {
      std::cerr << "Measuring " << name << '\n';
      try {
        measure(name, figure.second, settings, state, results);
      } catch (const std::exception& error) {
        std::cerr << name << " failed: " << error.what() << '\n';
        state.SkipWithError(error.what());
        status = 1;
      }
    };
    // With a fixed count the body, and so its set-up, runs once.
    benchmark::RegisterBenchmark(name.c_str(), body)->Iterations(figure.second.target.iterations)->UseManualTime();
  }
  if (!settings.list) {
    NoReport reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    print(results);
    if (!settings.json.empty()) {
      detail::write_file(settings.json, example::report_text(results));
    }
    if (!settings.plot.empty()) {
      detail::write_file(settings.plot, plot_of(results));
    }
  }
  return status;
}

}  // namespace

Figure::Figure(std::string name, Target target, std::function<void(Meter&)> body) {
  const auto [place, added] = registry().try_emplace(std::move(name), Entry{std::move(target), std::move(body)});
  require(added, "two figures are called ", place->first);
}

double quantile(std::vector<double> values, double share) {
  require(!values.empty(), "nothing was timed");
  std::ranges::sort(values);
  return values[std::lround(share * static_cast<double>(values.size() - 1))];
}

double Meter::time(const Work& work, double items, const Work& prepare) {
  require(!timed_, "a figure can be timed only once");
  std::vector<double> seconds;
  while (state_.KeepRunning()) {
    if (prepare) {
      prepare();
    }
    const double start = now();
    work();
    seconds.push_back(now() - start);
    state_.SetIterationTime(seconds.back());
  }
  timed_ = true;
  record(quantile(seconds, 0.5) / items);
  return parts_.back().value;
}

double Meter::time_beside(std::string name, std::string unit, const Work& work, double items) {
  std::vector<double> seconds(state_.max_iterations);
  for (double& one : seconds) {
    const double start = now();
    work();
    one = now() - start;
  }
  add(std::move(name), quantile(seconds, 0.5) / items, {.unit = std::move(unit)});
  return parts_.back().value;
}

}  // namespace supple::bench

int main(int argc, char** argv) {
  try {
    const auto settings = supple::bench::read_settings({argv + 1, argv + argc});
    if (settings.help) {
      std::cout << supple::bench::usage;
      return 0;
    }
    int program_alone = 1;
    benchmark::Initialize(&program_alone, argv);
    return supple::bench::run(settings);
  } catch (const std::exception& error) {
    std::cerr << "benchmarks: " << supple::example::printable(error.what()) << '\n';
    return 2;
  }
}
