// Runs random everyday scenes over every solid method, and judges them by the laws of physics.
#include <algorithm>
#include <iostream>
#include <map>
#include <stdexcept>

#include "gauntlet/judge.hpp"
#include "gauntlet/picture.hpp"
#include "supple/core/tally.hpp"
#include "support/options.hpp"
#include "support/report.hpp"

using namespace supple;
using namespace supple::example;

namespace {

/// So many scenes keep their surfaces for the page: those that fail, and the first.
constexpr std::size_t scenes_shown = 10;

struct Outcome {
  gauntlet::Trial trial;
  gauntlet::Record record;
  gauntlet::Verdict verdict;
};

Outcome run_scene(const gauntlet::Trial& trial, bool shown) {
  using Runner = gauntlet::Record (*)(const gauntlet::Trial&);
  const std::map<std::string, Runner> runners{{"full", gauntlet::run_full},
                                              {"linear", gauntlet::run_linear},
                                              {"modal", gauntlet::run_modal},
                                              {"compliance", gauntlet::run_compliance},
                                              {"multiscale", gauntlet::run_multiscale}};
  Outcome outcome{
      trial, (runners.contains(trial.method) ? runners.at(trial.method) : gauntlet::run_learned)(trial), {}};
  outcome.verdict = gauntlet::judge(trial, outcome.record);
  if (!shown && outcome.verdict.faults.empty()) {
    outcome.trial.mesh = {};
    outcome.record.faces = {};
    for (gauntlet::Sample& sample : outcome.record.samples) {
      sample.surface = {};
    }
  }
  return outcome;
}

/// For each law, the scenes that tested it and that broke it; for each method, how its steps ended.
nlohmann::json summary(const std::vector<Outcome>& outcomes, TextTable& table) {
  nlohmann::json report{{"scenes", outcomes.size()}};
  table.push_back({"Law", "Scenes that test it", "That break it"});
  for (const std::string_view law : gauntlet::laws) {
    int tested = 0;
    int broken = 0;
    for (const Outcome& outcome : outcomes) {
      tested += static_cast<int>(std::ranges::count(outcome.verdict.applied, law));
      broken += static_cast<int>(std::ranges::count(outcome.verdict.faults, law, &gauntlet::Fault::law));
    }
    report["laws"][std::string(law)] = {{"tested", tested}, {"broken", broken}};
    table.push_back({std::string(law), std::to_string(tested), std::to_string(broken)});
  }
  table.push_back({"Method", "Scenes; refused", "Steps that converged"});
  for (const std::string_view method : gauntlet::methods) {
    int scenes = 0;
    int refused = 0;
    int steps = 0;
    int converged = 0;
    for (const Outcome& outcome : outcomes) {
      if (outcome.trial.method == method) {
        ++scenes;
        refused += outcome.record.refusal.empty() ? 0 : 1;
        for (std::size_t step = 1; step < outcome.record.samples.size(); ++step, ++steps) {
          converged += outcome.record.samples[step].report.converged ? 1 : 0;
        }
      }
    }
    if (scenes > 0) {
      report["methods"][std::string(method)] = {
          {"scenes", scenes}, {"refused", refused}, {"steps", steps}, {"converged", converged}};
      table.push_back({std::string(method), detail::concatenate(scenes, "; ", refused),
                       steps > 0 ? percent(static_cast<double>(converged) / steps) : "none"});
    }
  }
  return report;
}

void write_results(const std::vector<Outcome>& outcomes, const Run& run) {
  TextTable table;
  nlohmann::json report = summary(outcomes, table);
  report["failures"] = report["refusals"] = nlohmann::json::array();
  for (const auto& [trial, record, verdict] : outcomes) {
    const std::string command = detail::concatenate("examples/run gauntlet --seed ", run.seed, " --first ",
                                                    trial.number, " --count 1 --method ", trial.method);
    if (!record.refusal.empty()) {
      report["refusals"].push_back({{"command", command}, {"cause", record.refusal}});
      std::cout << "Refused: " << trial.description() << "\n  " << record.refusal << "\n  " << command << '\n';
    }
    for (const gauntlet::Fault& fault : verdict.faults) {
      report["failures"].push_back({{"command", command}, {"law", fault.law}, {"detail", fault.detail}});
      std::cout << "Failed: " << trial.description() << "\n  " << fault.law << ": " << fault.detail << "\n  " << command
                << '\n';
    }
  }
  Page page{"The gauntlet", "Random everyday scenes, judged by the laws of physics. Those that fail come first.",
            table};
  for (const bool failed : {true, false}) {
    for (const Outcome& outcome : outcomes) {
      if (outcome.verdict.faults.empty() != failed && page.scenes.size() < scenes_shown &&
          gauntlet::can_be_drawn(outcome.record)) {
        page.scenes.push_back(gauntlet::picture_of(outcome.trial, outcome.record, outcome.verdict));
      }
    }
  }
  write_report(run.out, report);
  write_page(run.out, page);
  print_table(table);
  if (!report["failures"].empty()) {
    throw std::runtime_error(detail::concatenate("the laws were broken ", report["failures"].size(), " times"));
  }
}

}  // namespace

int main(int argc, char** argv) {
  int count = 100;
  int first = 0;
  std::string method = "any";
  std::vector<std::string> choices{"any"};
  choices.insert(choices.end(), gauntlet::methods.begin(), gauntlet::methods.end());
  Options options("gauntlet",
                  "Drops, slides, spins, presses and pinches random bodies. Exits with 1 if one breaks a law.");
  options.add("--count", count, "the number of scenes")
      .add("--first", first, "the number of the first scene")
      .choice("--method", method, choices, "the one to run in every scene");

  return options.run(argc, argv, [&](const Run& run) {
    detail::require(count >= 1 && count <= 100'000, "--count must be from 1 to 100000, but is ", count);
    detail::require(first >= 0 && first <= 1'000'000'000, "--first must be from 0 to a billion, but is ", first);
    std::vector<Outcome> outcomes(static_cast<std::size_t>(count));
    detail::parallel_stage(run.progress, "scenes", count, 1, [&](Index k, Index /*end*/) {
      const gauntlet::Trial trial =
          gauntlet::draw_trial(run.seed, first + static_cast<int>(k), method == "any" ? "" : method);
      detail::at(outcomes, k) = run_scene(trial, k < Index{scenes_shown});
    });
    write_results(outcomes, run);
  });
}
