pcscf_test(sim_tests pcscf_sim)
# Unlike other tests, this one takes longer to run than to compile.
target_compile_options(sim_tests PRIVATE -O1)
