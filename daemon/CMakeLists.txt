pkg_check_modules(LIBCONFIG REQUIRED IMPORTED_TARGET libconfig++)
find_package(spdlog REQUIRED)

pcscf_library(pcscf_daemon PUBLIC pcscf_control $<TARGET_NAME_IF_EXISTS:pcscf_dataplane>
              PRIVATE PkgConfig::LIBCONFIG spdlog::spdlog fmt::fmt Threads::Threads)
target_compile_definitions(pcscf_daemon PUBLIC PCSCF_VERSION="${PROJECT_VERSION}")

# The configuration is read once; optimising it would only lengthen the build.
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/pcscf_daemon.dir/Unity/unity_pcscf_daemon_config_cxx.cxx"
                            PROPERTIES COMPILE_OPTIONS -O0)

add_executable(pcscfd main.cpp)
target_link_libraries(pcscfd PRIVATE pcscf_daemon)
