# Nothing that is installed names its prefix, so it can be moved.
include(CMakePackageConfigHelpers)

add_custom_command(OUTPUT swarmrank.1 COMMAND swarmrank --manual > swarmrank.1 DEPENDS swarmrank)
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_target(manual ALL DEPENDS swarmrank.1)
  install(FILES "${PROJECT_BINARY_DIR}/swarmrank.1" DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

install(TARGETS swarmrank)
install(TARGETS swarmrank_shared swarmrank_static EXPORT swarmrank-targets)
if(TARGET swarmrank-mpi)
  install(TARGETS swarmrank-mpi)
endif()
if(TARGET swarmrank-cuda)
  install(TARGETS swarmrank-cuda swarmrank-cusparse DESTINATION ${CMAKE_INSTALL_LIBDIR}/swarmrank)
endif()
install(FILES include/swarmrank.h TYPE INCLUDE)
install(FILES host/mapreduce/swarmrank_spark.py DESTINATION ${CMAKE_INSTALL_DATADIR}/swarmrank)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/swarmrank)
install(EXPORT swarmrank-targets NAMESPACE swarmrank:: DESTINATION ${package_folder})
write_basic_package_version_file(swarmrank-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/swarmrank-config.cmake cmake/libraries.cmake "${PROJECT_BINARY_DIR}/swarmrank-config-version.cmake"
        DESTINATION ${package_folder})

file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM swarmrank_needs_LIBRARIES PREPEND -l OUTPUT_VARIABLE private_libraries)
list(JOIN private_libraries " " private_libraries)
configure_file(cmake/swarmrank.pc.in swarmrank.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/swarmrank.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_CONTACT "The swarmrank project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# Listed, because the automatic search would make CUDA's libraries and MPI requirements too.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6, libgomp1, zlib1g, libisal2, libzstd1, liblzma5, libbz2-1.0, libarchive13 | libarchive13t64, libexpat1, libjansson4")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, openmpi-bin")
include(CPack)
