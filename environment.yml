# Everything that the build needs, from conda-forge, with no root. What it builds runs on glibc 2.28 and Python 3.10,
# and with CUDA 12 on every card from the V100 on.
name: swarmrank
channels: [conda-forge, nodefaults]
dependencies:
  - gcc_linux-64=13
  - gxx_linux-64=13
  - gcc=13
  - gxx=13
  - sysroot_linux-64=2.28
  - cmake
  - make
  - pkg-config
  - python=3.10
  - pip
  - zlib
  - xxhash
  # Formats
  - isa-l
  - zstd
  - liblzma-devel
  - bzip2
  - libarchive
  - expat
  - jansson
  - libutf8proc
  # Cards
  - cuda-version=12.8
  - cuda-nvcc
  - cuda-cudart-dev
  - cuda-cudart-static
  - cuda-nvtx-dev
  - libcusparse-dev
  - libcublas-dev
  # Tests
  - cmocka
  - git
  - curl
  - graphviz
