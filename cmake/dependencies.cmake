# scripts/setup.sh installs these.
include(${CMAKE_CURRENT_LIST_DIR}/libraries.cmake)
find_path(SWARMRANK_RANDOM123 Random123/philox.h REQUIRED)
find_path(SWARMRANK_XXHASH xxhash.h REQUIRED)
include_directories(SYSTEM ${SWARMRANK_RANDOM123} ${SWARMRANK_XXHASH})
