pcscf_python_test(e2e)

# Whoever runs the tests, these also run without privileges over the host.
add_test(NAME e2e_unprivileged
         COMMAND unshare --map-root-user /usr/bin/python3 -B -m pytest -q
                 -k "smallest_configuration or different_shards"
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(e2e_unprivileged PROPERTIES ENVIRONMENT
                     "PCSCF_BIN=${PROJECT_BINARY_DIR}/bin;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests")
