add_executable(shakemill-mpi main.cpp ranks.cpp)
target_link_libraries(shakemill-mpi PRIVATE shakemill_cli MPI::MPI_CXX)
