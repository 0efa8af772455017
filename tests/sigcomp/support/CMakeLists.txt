find_package(ZLIB REQUIRED)
pcscf_library(sigcomp_test_support PUBLIC pcscf_sigcomp PRIVATE ZLIB::ZLIB)
target_compile_definitions(sigcomp_test_support PRIVATE PCSCF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(sigcomp_test_support PRIVATE -O0)
