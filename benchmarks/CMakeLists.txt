# All of *.cpp make one program, whose main function is in support/.

add_library(supple_google_benchmark INTERFACE)
supple_use(supple_google_benchmark benchmark)

file(GLOB sources CONFIGURE_DEPENDS *.cpp support/*.cpp)
add_executable(supple_benchmarks ${sources} ../examples/support/output.cpp ../examples/support/report.cpp)
set_target_properties(supple_benchmarks PROPERTIES OUTPUT_NAME benchmarks)
target_include_directories(supple_benchmarks PRIVATE . ../examples)
target_link_libraries(supple_benchmarks PRIVATE supple_google_benchmark)
supple_program(supple_benchmarks -O3 -DNDEBUG)
supple_check_library(supple_benchmarks)
