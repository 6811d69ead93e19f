# What the library links. Installed too, for programs that link it statically.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
find_package(PkgConfig REQUIRED)
set(swarmrank_modules zlib libisal libzstd liblzma libarchive expat jansson)
pkg_check_modules(swarmrank_needs REQUIRED QUIET IMPORTED_TARGET GLOBAL ${swarmrank_modules})
set(swarmrank_libraries OpenMP::OpenMP_C Threads::Threads PkgConfig::swarmrank_needs BZip2::BZip2 m ${CMAKE_DL_LIBS})
