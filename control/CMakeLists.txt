find_package(pugixml REQUIRED)
pcscf_library(pcscf_control PUBLIC pcscf_common PRIVATE pugixml::pugixml)
