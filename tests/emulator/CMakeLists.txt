# Builds .cu files with the host compiler, each through a wrapper that includes the prelude first.
function(swarmrank_emulate target)
  add_library(${target} OBJECT)
  foreach(kernel ${ARGN})
    get_filename_component(name "${kernel}" NAME_WE)
    file(CONFIGURE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp" CONTENT
         "#include \"tests/emulator/prelude.cuh\"\n#include \"${kernel}\" // NOLINT(bugprone-suspicious-include)\n")
    target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  endforeach()
  target_compile_options(${target} PRIVATE -Wno-unknown-pragmas)
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()

swarmrank_emulate(emulated_kernels ${swarmrank_cuda_kernels})
swarmrank_emulate(faulty_kernels "${CMAKE_CURRENT_SOURCE_DIR}/faulty.cu")
add_library(emulator OBJECT cards.c fibers.c runtime.c cub.c cublas.c cusparse.c)
add_library(swarmrank-cuda-emulated MODULE $<TARGET_OBJECTS:emulator> $<TARGET_OBJECTS:emulated_kernels> $<TARGET_OBJECTS:swarmrank_card>
            $<TARGET_OBJECTS:swarmrank_own> $<TARGET_OBJECTS:swarmrank_vendor> $<TARGET_OBJECTS:swarmrank_support>)
set_target_properties(swarmrank-cuda-emulated PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
target_link_libraries(swarmrank-cuda-emulated PRIVATE ${swarmrank_libraries})
foreach(target emulated_kernels faulty_kernels emulator)
  swarmrank_configure(${target})
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  # The address sanitizer does not know the fibers' stacks. Guard pages do its job here.
  target_compile_options(${target} PRIVATE $<$<BOOL:${SWARMRANK_SANITIZE}>:-fno-sanitize=address,vptr>
                         # Its runtime is not in a C program.
                         $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-fno-sanitize=function>)
endforeach()
