# Most of the time to compile a source goes into the templates that it shares with its neighbours, so the sources of
# a folder are compiled in batches.
set(sisq_batch_size 12)
set_target_properties(sisq PROPERTIES UNITY_BUILD ${SISQ_UNITY_BUILD} UNITY_BUILD_MODE GROUP)

foreach(source ${sisq_sources})
  file(RELATIVE_PATH sisq_name ${PROJECT_SOURCE_DIR}/src ${source})
  string(REGEX REPLACE "/.*" "" sisq_folder ${sisq_name})
  # Highway includes a file of kernels again for each instruction set, nauty defines global names such as `graph`, and
  # Boost's disjoint sets do not compile after its graphs.
  file(STRINGS ${source} sisq_marks REGEX "HWY_TARGET_INCLUDE|<nausparse.h>|disjoint_sets.hpp")
  if(NOT sisq_marks)
    math(EXPR sisq_count_${sisq_folder} "${sisq_count_${sisq_folder}} + 1")
    math(EXPR sisq_batch "(${sisq_count_${sisq_folder}} - 1) / ${sisq_batch_size}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${sisq_folder}_${sisq_batch})
  endif()
endforeach()
