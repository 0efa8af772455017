pcscf_python_test(interop -o "pythonpath=${PROJECT_SOURCE_DIR}/tests")
