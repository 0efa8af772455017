add_subdirectory(support)
add_subdirectory(bench)
pcscf_test(sigcomp_tests sigcomp_test_support)
