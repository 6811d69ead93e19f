# swarmrank::swarmrank is the shared library. For swarmrank::static, ask for the component "static".
if("static" IN_LIST swarmrank_FIND_COMPONENTS)
  include("${CMAKE_CURRENT_LIST_DIR}/libraries.cmake")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/swarmrank-targets.cmake")
