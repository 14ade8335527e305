# The yardsticks of benchmark.py, tuned for the machine that builds them.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native compiler_has_march_native)
foreach(name paper_loop stream)
  add_executable(${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_compile_options(${name} PRIVATE -O3 -fopenmp-simd
                                         $<$<BOOL:${compiler_has_march_native}>:-march=native>)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
endforeach()
add_custom_target(benchmark DEPENDS paper_loop stream diracsea_program)
