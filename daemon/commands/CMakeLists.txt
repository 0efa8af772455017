# pcscfctl links this too, so it uses nothing else of the daemon.
pcscf_library(pcscf_commands PRIVATE fmt::fmt)
target_compile_options(pcscf_commands PRIVATE -O1)
