# Python's module. In a wheel, it and the plug-ins are all that is installed; otherwise it is only compiled, so
# that the warnings and the linters see it.
if(SKBUILD)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
elseif(SWARMRANK_WERROR)
  find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
endif()
if(NOT Python_Development.Module_FOUND)
  return()
endif()

swarmrank_sources(sources host/python/core)
add_library(swarmrank_python MODULE ${sources})
swarmrank_configure(swarmrank_python)
target_link_libraries(swarmrank_python PRIVATE swarmrank_commands Python::Module)
# Another copy of the library in the process must not take this one's calls.
target_link_options(swarmrank_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(swarmrank_python PROPERTIES PREFIX "" OUTPUT_NAME _core SUFFIX .abi3.so)
if(SKBUILD)
  install(TARGETS swarmrank_python DESTINATION swarmrank)
  if(TARGET swarmrank-cuda)
    install(TARGETS swarmrank-cuda swarmrank-cusparse DESTINATION swarmrank)
  endif()
endif()
