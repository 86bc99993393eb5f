#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <random>

#include "sisq/model/model.hpp"
#include "sisq/petsc/vector.hpp"

namespace sisq::test {

inline MPI_Comm world() { return MPI_COMM_WORLD; }

/// What a random model has. Its graph is strongly connected.
struct Features {
  bool directed = true;
  bool node_rates = true;
  double epsilon = 0;
  Variant variant = Variant::sis;
};

/// A random model whose rate, direction, self-infection and variant all change with the seed.
Model varied_model(int nodes, unsigned seed);

Model random_model(int nodes, double beta, unsigned seed, Features features = {});

/// The same, with node i replaced by `sizes[i]` twins, which in every other class infect each other.
Model random_twin_model(const std::vector<int>& sizes, double beta, unsigned seed, Features features = {});

/// The class of each node of random_twin_model(), as a key for NodeClasses.
std::vector<int> twin_keys(const std::vector<int>& sizes);

/// The whole vector, on every rank.
std::vector<double> gather(Vec vector);

void fill(Vec vector, const std::function<double(Index)>& value_at);

double distance(const std::vector<double>& a, const std::vector<double>& b);

/// A name in a folder that all ranks share and that is removed at exit.
std::string scratch_path(const std::string& name);

/// The message of the error that `body` throws; a failure of the test unless it has this status.
std::string message_of(Status status, const std::function<void()>& body);

}  // namespace sisq::test

#define EXPECT_REFUSED(status, statement, words) \
  EXPECT_THAT(sisq::test::message_of(sisq::Status::status, [&] { statement; }), testing::HasSubstr(words))

#define EXPECT_RELATIVE(value, expected, tolerance) EXPECT_NEAR((value) / (expected), 1, tolerance)
