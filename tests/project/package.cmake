# Builds and runs consumer/ against the unpacked CPack archive, then with supple as its subdirectory.

set(work ${BUILD}/tests/package)
file(REMOVE_RECURSE ${work})

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(consume name)
  run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR}/consumer -B ${work}/${name} -G ${GENERATOR}
      -DCMAKE_CXX_COMPILER=${COMPILER} ${ARGN})
  run(${CMAKE_COMMAND} --build ${work}/${name} --parallel 1)
  run(${CMAKE_CTEST_COMMAND} --test-dir ${work}/${name} --output-on-failure --no-tests=error)
endfunction()

run(${CMAKE_CPACK_COMMAND} --config ${BUILD}/CPackConfig.cmake -B ${work})
file(ARCHIVE_EXTRACT INPUT ${work}/supple-${VERSION}.tar.gz DESTINATION ${work}/unpacked)
consume(found -DCMAKE_PREFIX_PATH=${work}/unpacked/supple-${VERSION})
consume(nested -DSUPPLE_SOURCE=${SOURCE})
