pcscf_library(pcscf_sim PUBLIC pcscf_control pcscf_dataplane PRIVATE OpenSSL::Crypto fmt::fmt)

# The command line is read once; optimising CLI11 would only lengthen the build.
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/pcscf_sim.dir/Unity/unity_pcscf_sim_cli_cxx.cxx"
                            PROPERTIES COMPILE_OPTIONS -O0)

add_executable(pcscf-sim main.cpp)
target_link_libraries(pcscf-sim PRIVATE pcscf_sim)
