#pragma once

#include <filesystem>

namespace supple::test {

/// The project's root. Only main.cpp knows it, so that the tests compile to the same objects in every clone.
std::filesystem::path source_folder();

}  // namespace supple::test
