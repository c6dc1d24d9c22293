# The install rules, the package files that find_package reads, and CPack.

include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_DATADIR}/cmake/supple)

# Exports `target` and what was fetched for it as NAME-targets.cmake. Sets NAME_packages to what its users must find.
function(supple_export target name)
  get_property(fetched TARGET ${target} PROPERTY SUPPLE_FETCHED)
  foreach(dependency IN LISTS fetched)
    get_property(headers TARGET ${dependency} PROPERTY SUPPLE_HEADERS)
    foreach(header IN LISTS headers)
      if(IS_DIRECTORY ${header})
        install(DIRECTORY ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/supple-dependencies)
      else()
        install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/supple-dependencies)
      endif()
    endforeach()
    get_property(licences TARGET ${dependency} PROPERTY SUPPLE_LICENCES)
    install(FILES ${licences} DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/supple/${dependency})
  endforeach()
  install(TARGETS ${target} ${fetched} EXPORT ${name}-targets)
  install(EXPORT ${name}-targets NAMESPACE supple:: DESTINATION ${package_directory})
  get_property(found TARGET ${target} PROPERTY SUPPLE_FOUND)
  set(${name}_packages "${found}" PARENT_SCOPE)
endfunction()

supple_export(supple supple)
if(TARGET supple_formats)
  supple_export(supple_formats formats)
endif()

if(TARGET supple_c)
  install(TARGETS supple_c EXPORT c-targets)
  install(EXPORT c-targets NAMESPACE supple:: DESTINATION ${package_directory})
endif()

configure_package_config_file(cmake/supple-config.cmake.in supple-config.cmake INSTALL_DESTINATION ${package_directory}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(supple-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/supple-config.cmake ${PROJECT_BINARY_DIR}/supple-config-version.cmake
              cmake/compiled.cmake DESTINATION ${package_directory})
install(DIRECTORY include/supple DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/supple)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_VENDOR "the supple authors")
  set(CPACK_PACKAGE_FILE_NAME supple-${PROJECT_VERSION})
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES /\\.git/ ^${PROJECT_SOURCE_DIR}/build/ ^${PROJECT_SOURCE_DIR}/out/)
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
