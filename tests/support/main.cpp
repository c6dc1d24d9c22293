// The main function of every test program, and how it tells ctest about its tests.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <filesystem>
#include <iostream>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "support/source.hpp"

namespace {

constexpr int skipped_status = 77;

/// A doctest reporter that ignores every event.
class Silent : public doctest::IReporter {
 public:
  explicit Silent(const doctest::ContextOptions& /*options*/) {}
  void report_query(const doctest::QueryData& /*query*/) override {}
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_start(const doctest::TestCaseData& /*test*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*test*/) override {}
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*exception*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*subcase*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*assertion*/) override {}
  void log_message(const doctest::MessageData& /*message*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*test*/) override {}
};

/// Lists one ctest test for each source file, and another for its suite of cases that need the corpus.
class CtestList : public Silent {
 public:
  using Silent::Silent;

  void report_query(const doctest::QueryData& query) override {
    std::set<std::pair<std::string, std::string>> groups;
    for (const doctest::TestCaseData* test : std::span(query.data, query.num_data)) {
      groups.emplace(test->m_file.c_str(), test->m_test_suite);
    }
    for (const auto& [file, suite] : groups) {
      const std::filesystem::path path(file);
      std::cout << "add_doctest(" << path.parent_path().filename().string() << " [[" << path.stem().string() << "]] [["
                << file << "]] [[" << suite << "]])\n";
    }
  }
};

/// Notices a run in which every case was skipped.
class SkipListener : public Silent {
 public:
  using Silent::Silent;

  void test_run_end(const doctest::TestRunStats& stats) override {
    all_skipped = stats.numTestCasesPassingFilters == 0;
  }

  static inline bool all_skipped = false;
};

}  // namespace

std::filesystem::path supple::test::source_folder() { return SUPPLE_SOURCE_DIR; }

int main(int argc, char** argv) {
  doctest::registerReporter<CtestList>("ctest", 1, true);
  doctest::registerReporter<SkipListener>("skips", 1, false);
  const int status = doctest::Context(argc, argv).run();
  return status == 0 && SkipListener::all_skipped ? skipped_status : status;
}
