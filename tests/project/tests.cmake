# The tests of the project itself that are not doctest cases.

target_link_libraries(tests_project PRIVATE example_support)

add_executable(pages project/pages/main.cpp)
target_link_libraries(pages PRIVATE example_support)
supple_program(pages -O1)
add_dependencies(tests_project pages)

python_test(project/viewer project/viewer.py $<TARGET_FILE:pages>)
python_test(project/scripts project/scripts.py)
