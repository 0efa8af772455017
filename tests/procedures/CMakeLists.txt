pcscf_python_test(procedures -o "pythonpath=${PROJECT_SOURCE_DIR}/tests")
