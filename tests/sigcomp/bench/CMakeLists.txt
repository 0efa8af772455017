add_executable(sigcomp_bench main.cpp)
target_link_libraries(sigcomp_bench PRIVATE sigcomp_test_support)
set_target_properties(sigcomp_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
