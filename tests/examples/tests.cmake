# These examples' output is checked by NumPy, which Debian installs for its own Python alone.
find_program(SUPPLE_SYSTEM_PYTHON python3 HINTS /usr/bin)
if(SUPPLE_SYSTEM_PYTHON AND UNIX)
  add_test(NAME examples/poke COMMAND ${SUPPLE_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/poke.py
                                      $<TARGET_FILE:example_poke>)
  add_test(NAME examples/live COMMAND ${SUPPLE_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/live.py
                                      $<TARGET_FILE:example_poke>)
  add_test(NAME examples/dataset COMMAND ${SUPPLE_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/dataset.py
                                         $<TARGET_FILE:example_dataset> $<TARGET_FILE:example_compare>)
  add_test(NAME examples/characters COMMAND ${SUPPLE_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/characters.py
                                            $<TARGET_FILE_DIR:example_avatar>)
  add_test(NAME examples/handles COMMAND ${SUPPLE_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/handles.py
                                         $<TARGET_FILE:example_handles>)
  set_tests_properties(examples/poke examples/live examples/dataset examples/characters examples/handles
                       PROPERTIES LABELS examples TIMEOUT 1800 SKIP_RETURN_CODE 77)
endif()
