# Defines the target lepage::lepage.
if(NOT TARGET lepage::lepage)
  get_filename_component(_lepage_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(lepage::lepage SHARED IMPORTED)
  set_target_properties(lepage::lepage PROPERTIES
    IMPORTED_LOCATION "${_lepage_prefix}/lib/@LIBRARY@"
    INTERFACE_INCLUDE_DIRECTORIES "${_lepage_prefix}/include")
  unset(_lepage_prefix)
endif()
