#include "sisq/graph/families.hpp"
#include "sisq/graph/read_graph.hpp"

namespace sisq {
namespace {

constexpr const char* karate_links =
    "0 1\n0 2\n0 3\n0 4\n0 5\n0 6\n0 7\n0 8\n0 10\n0 11\n0 12\n0 13\n0 17\n0 19\n0 21\n0 31\n1 2\n1 3\n"
    "1 7\n1 13\n1 17\n1 19\n1 21\n1 30\n2 3\n2 7\n2 8\n2 9\n2 13\n2 27\n2 28\n2 32\n3 7\n3 12\n3 13\n"
    "4 6\n4 10\n5 6\n5 10\n5 16\n6 16\n8 30\n8 32\n8 33\n9 33\n13 33\n14 32\n14 33\n15 32\n15 33\n"
    "18 32\n18 33\n19 33\n20 32\n20 33\n22 32\n22 33\n23 25\n23 27\n23 29\n23 32\n23 33\n24 25\n24 27\n"
    "24 31\n25 31\n26 29\n26 33\n27 33\n28 31\n28 33\n29 32\n29 33\n30 32\n30 33\n31 32\n31 33\n32 33\n";

constexpr const char* florentine_links =
    "Acciaiuoli Medici\nMedici Barbadori\nMedici Ridolfi\nMedici Tornabuoni\nMedici Albizzi\n"
    "Medici Salviati\nCastellani Peruzzi\nCastellani Strozzi\nCastellani Barbadori\nPeruzzi Strozzi\n"
    "Peruzzi Bischeri\nStrozzi Ridolfi\nStrozzi Bischeri\nRidolfi Tornabuoni\nTornabuoni Guadagni\n"
    "Albizzi Ginori\nAlbizzi Guadagni\nSalviati Pazzi\nBischeri Guadagni\nGuadagni Lamberteschi\n";

ContactGraph built_in(const char* name, const char* links) {
  Notes notes;
  return read_graph({name, links}, {}, notes);
}

}  // namespace

ContactGraph karate_graph() { return built_in("karate", karate_links); }
ContactGraph florentine_graph() { return built_in("florentine", florentine_links); }

}  // namespace sisq
