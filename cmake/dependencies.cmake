# scripts/setup.sh installs these.
include(${CMAKE_CURRENT_LIST_DIR}/libraries.cmake)
find_path(SWARMRANK_XXHASH xxhash.h REQUIRED)
include_directories(SYSTEM ${SWARMRANK_XXHASH})

# The sources that need each optional library; formats/source/absent.c stands in for them.
set(needs_libarchive formats/source/archive.c formats/source/unpack.c)
set(needs_expat formats/source/workbook.c formats/readers/xml.c)
set(needs_jansson formats/source/json_text.c formats/readers/json.c formats/readers/json_reading.c
                  formats/readers/json_rows.c)
set(swarmrank_left_out)
foreach(module ${swarmrank_absent})
  message(STATUS "swarmrank: without ${module}, the formats that need it are refused")
  string(TOUPPER ${module} name)
  add_compile_definitions(SWR_WITHOUT_${name})
  list(APPEND swarmrank_left_out ${needs_${module}})
endforeach()
list(TRANSFORM swarmrank_left_out PREPEND "${PROJECT_SOURCE_DIR}/")
