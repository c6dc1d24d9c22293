#include <iostream>
#include <supple/io/solid.hpp>
#include <supple/io/write_glb.hpp>
#include <supple/supple.hpp>

int main(int argc, char** argv) try {
  // Any mesh file, repaired and filled with tetrahedra.
  const auto solid = supple::read_solid<float>(argc > 1 ? argv[1] : "thing.stl", {.cells = 8000});
  for (const std::string& warning : solid.warnings) {
    std::cerr << warning << '\n';
  }

  // From millimetres to metres. The lowest tenth along y is pinned.
  auto mesh = solid.mesh;
  mesh.vertices /= 1000;
  const auto body = supple::make_body(mesh, {.young = 5e4F, .poisson = 0.4F, .density = 1100});

  // A finger, and a method that needs no training.
  using Method = supple::CompliantContact<float, 3>;
  const float radius = body.size() / 4;
  const auto finger = supple::shapes::sphere<float>(radius);
  auto simulator = supple::train<Method>(body, supple::GridSdf(finger));
  supple::save(simulator, "thing.safetensors");

  // Press on the highest vertex for a second, and keep the file's own surface at each frame.
  supple::Index top = 0;
  body.rest().col(1).maxCoeff(&top);
  supple::AnimatedMesh<float> thing("thing", {solid.surface.vertices / 1000, solid.surface.faces});
  supple::AnimatedMesh<float> tool("finger", finger);
  for (int frame = 0; frame < 60; ++frame) {
    supple::Vector<float, 3> place = body.rest().row(top);
    place.y() += radius * (1.1F - 0.01F * static_cast<float>(frame));
    simulator.collider(0).move_to(place);
    simulator.step(1.0F / 60);
    thing.frames.push_back(interpolate(solid.embedding, simulator.positions()));
    tool.poses.push_back(simulator.collider(0).pose());
  }
  supple::write_glb<float>("thing.glb", {thing, tool}, 60);
  std::cout << simulator.force(0).y() << " N\n";
  return 0;
} catch (const supple::Error& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
