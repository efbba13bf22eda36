shakemill_sources(.)
shakemill_test_program(cli ${sources})
target_link_libraries(test_cli PRIVATE shakemill_cli)
