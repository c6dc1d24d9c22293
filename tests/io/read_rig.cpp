#include "supple/io/read_rig.hpp"

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "io/helpers.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/read.hpp"
#include "supple/io/write_glb.hpp"
#include "supple/rig/retarget.hpp"
#include "support/corpus.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;
using Eigen::RowVector3d;
using Eigen::Vector3d;
using nlohmann::json;

namespace {

/// A glTF file in the making, whose buffer is a side file.
struct Gltf {
  json root = json::parse(R"({"asset": {"version": "2.0"}, "buffers": [{"uri": "data/a%20b.bin"}]})");
  std::string buffer;

  std::size_t view(const std::string& bytes) {
    root["bufferViews"].push_back({{"buffer", 0}, {"byteOffset", buffer.size()}, {"byteLength", bytes.size()}});
    buffer += bytes;
    return root["bufferViews"].size() - 1;
  }

  std::size_t accessor(const std::string& bytes, int count, const char* type, int component = 5126) {
    root["accessors"].push_back(
        {{"bufferView", view(bytes)}, {"count", count}, {"type", type}, {"componentType", component}});
    return root["accessors"].size() - 1;
  }

  [[nodiscard]] std::filesystem::path write(const TemporaryDirectory& folder) const {
    json copy = root;
    copy["buffers"][0]["byteLength"] = buffer.size();
    folder.write("model/data/a b.bin", buffer);
    return folder.write("model/a.gltf", "\xEF\xBB\xBF" + copy.dump(1));
  }
};

/// A tetrahedron with legs of 1. Its tip at (0, 0, 1) follows a joint there, which is listed before its parent, and a
/// sparse morph target lifts that tip by 1. The three animations take 2 s.
Gltf make_character() {
  Gltf file;
  json primitive{
      {"indices", file.accessor(packed<std::uint8_t>({0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3}), 12, "SCALAR", 5121)}};
  primitive["attributes"] = {
      {"POSITION", file.accessor(packed<float>({0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1}), 4, "VEC3")},
      {"JOINTS_0",
       file.accessor(packed<std::uint8_t>({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0}), 4, "VEC4", 5121)},
      {"WEIGHTS_0",
       file.accessor(packed<std::uint8_t>({255, 0, 0, 0, 255, 0, 0, 0, 100, 0, 0, 0, 255, 0, 0, 0}), 4, "VEC4", 5121)}};
  file.root["accessors"][3]["normalized"] = true;
  const json sparse{{"count", 1},
                    {"indices", {{"bufferView", file.view(packed({3}))}, {"componentType", 5125}}},
                    {"values", {{"bufferView", file.view(packed<float>({0, 0, 1}))}}}};
  file.root["accessors"].push_back({{"count", 4}, {"type", "VEC3"}, {"componentType", 5126}, {"sparse", sparse}});
  primitive["targets"] = json::parse(R"([{"POSITION": 4}])");
  file.root["meshes"].push_back({{"primitives", {primitive}}, {"extras", {{"targetNames", {"tall"}}}}});
  file.root["nodes"] = json::parse(R"([{"name": "tip", "translation": [0, 0, 1]}, {"name": "base", "children": [0]},
      {"children": [1], "matrix": [2,0,0,0, 0,2,0,0, 0,0,2,0, 5,0,0,1]}, {"mesh": 0, "skin": 0, "scale": [9, 9, 9]}])");
  const std::string binds = packed<float>({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1}) +
                            packed<float>({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
  file.root["skins"].push_back({{"joints", {0, 1}}, {"inverseBindMatrices", file.accessor(binds, 2, "MAT4")}});
  const std::size_t times = file.accessor(packed<float>({0, 2}), 2, "SCALAR");
  const auto animate = [&](const char* interpolation, int node, const char* path, std::size_t output) {
    const json sampler{{"input", times}, {"output", output}, {"interpolation", interpolation}};
    const json channel{{"sampler", 0}, {"target", {{"node", node}, {"path", path}}}};
    file.root["animations"].push_back({{"name", path}, {"samplers", {sampler}}, {"channels", {channel}}});
  };
  animate("LINEAR", 1, "rotation",
          file.accessor(packed<float>({0, 0, 0, 1, 0.70710678F, 0, 0, 0.70710678F}), 2, "VEC4"));
  animate("STEP", 0, "translation", file.accessor(packed<float>({0, 0, 3, 0, 0, 4}), 2, "VEC3"));
  animate("CUBICSPLINE", 3, "weights", file.accessor(packed<float>({0, 0, 0, 12, 8, 0}), 6, "SCALAR"));  // t^3
  return file;
}

const std::string bvh =
    "HIERARCHY\nROOT Hips\n{\n\tOFFSET 9 9 9\n\tCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation "
    "Yrotation\n"
    "\tJOINT Left Leg {\n\t\tOFFSET 0 1.5 0\n\t\tCHANNELS 1 Zrotation\n\t\tEnd Site\n\t\t{\n\t\t\tOFFSET 1 0 "
    "0\n\t\t}\n\t}\n}\n"
    "MOTION\nFrames: 2\nFrame Time: .5\n0 0 0 0 0 0 0\n1 2 3 90 90 0 90\n";

}  // namespace

TEST_CASE("a glTF skin, a morph target and all three interpolations") {
  const TemporaryDirectory folder;
  const RigFile<double> file = read_rig_file<double>(make_character().write(folder));
  const Rig<double>& rig = file.rig;
  CHECK(file.warnings == std::vector<std::string>{"normalised the skin weights of 1 vertex"});
  CHECK(rig.skeleton.size() == 3);
  CHECK(!rig.skeleton[0].is_bone);
  CHECK(rig.morphs.at(0).name == "tall");
  const auto tip = [&](int animation, double time) -> RowVector3d {
    return skin(rig, sample(rig.animations.at(animation), rest_posture(rig), time)).row(3);
  };
  CHECK((skin(rig, rest_posture(rig)).row(2) - RowVector3d(5, 2, 0)).norm() < 1e-12);
  CHECK((tip(0, 2.0 / 3) - RowVector3d(5, -1, std::sqrt(3))).norm() < 1e-6);
  CHECK((tip(1, 1.9) - RowVector3d(5, 0, 6)).norm() < 1e-12);
  CHECK((tip(2, 0.5) - RowVector3d(5, 0, 2.25)).norm() < 1e-12);
  CHECK(std::abs(measure(read_mesh(folder / "model/a.gltf")) - 8.0 / 6) < 1e-12);  // The skin doubles it.
  CHECK(read_clip(folder / "model/a.gltf").animation.name == "rotation");
}

TEST_CASE("a glTF mesh is morphed by its node's weights, or else by its own") {
  const TemporaryDirectory folder;
  Gltf file = make_character();
  file.root["meshes"][0]["weights"] = {0.5};
  CHECK(read_mesh(file.write(folder)).vertices.row(3) == RowVector3d(5, 0, 3));
  file.root["nodes"][3]["weights"] = {2.0};
  CHECK(read_mesh(file.write(folder)).vertices.row(3) == RowVector3d(5, 0, 6));
}

TEST_CASE("several skins and a rigid prop make one rig") {
  const TemporaryDirectory folder;
  Gltf file = make_character();
  const std::string shifted = packed<float>({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 7, -1, 1}) +
                              packed<float>({1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 7, 0, 1});
  file.root["skins"].push_back({{"joints", {0, 1}}, {"inverseBindMatrices", file.accessor(shifted, 2, "MAT4")}});
  file.root["nodes"].push_back({{"mesh", 0}, {"skin", 1}});
  file.root["nodes"].push_back({{"mesh", 0}, {"translation", {0, 20, 0}}, {"scale", {-1, 1, 1}}});
  file.root["nodes"][0]["children"] = {5};
  const RigFile<double> scene = read_rig_file<double>(file.write(folder));
  CHECK(scene.repair.flipped_cells == 0);
  // The prop comes first, with the nodes that carry it.
  const Points<double, 3> posed = skin(scene.rig, sample(scene.rig.animations.at(1), scene.rig.skeleton, 0));
  CHECK((posed.row(1) - RowVector3d(3, 40, 6)).norm() < 1e-12);
  CHECK((posed.row(7) - RowVector3d(5, 0, 6)).norm() < 1e-12);
  CHECK((posed.row(11) - RowVector3d(5, 14, 6)).norm() < 1e-12);
}

TEST_CASE("an animated GLB plays back its frames and poses") {
  const TemporaryDirectory folder;
  const auto ball = shapes::sphere<double, 3>(1, 4);
  const Pose<double, 3> moved = Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(1, Vector3d::UnitX());
  write_glb<double>(
      folder / "a.glb",
      {{"ball", ball, {ball.vertices, 2 * ball.vertices, 4 * ball.vertices}, {Pose<double, 3>::Identity(), moved}}},
      10);
  const Rig<double> rig = read_rig_file<double>(folder / "a.glb").rig;
  const Points<double, 3> expected = (moved * (3 * ball.vertices).transpose()).transpose();
  CHECK((skin(rig, sample(rig.animations.at(0), rig.skeleton, 0.15)) - expected).norm() < 1e-4);
  CHECK_ERROR(read_rig<float>(folder / "a.glb"), "a.glb: the file has no skin");

  const std::string bytes = contents(folder / "a.glb");
  CHECK_ERROR(read_mesh(folder.write("b.glb", bytes.substr(0, bytes.size() - 4))), "b.glb: byte 8: the header counts");
}

TEST_CASE("a broken glTF is an error") {
  const TemporaryDirectory folder;
  const auto with = [&](const char* pointer, const json& value) {
    Gltf file = make_character();
    file.root[json::json_pointer(pointer)] = value;
    return read_rig<float>(file.write(folder));
  };
  folder.write("private.bin", make_character().buffer);
  CHECK_ERROR(with("/buffers/0/uri", "../private.bin"), "is outside this file's folder");
  CHECK_ERROR(with("/buffers/0/uri", "%2E%2E/private.bin"), "is outside this file's folder");
  CHECK_ERROR(with("/buffers/0/uri", "gone.bin"), "\"gone.bin\" is missing");
  CHECK_ERROR(with("/accessors/1/count", 5), "a.gltf: accessor 1 reaches past the end of its buffer view");
  CHECK_ERROR(with("/accessors/1/count", 3), "the index of a vertex is 3");
  CHECK_ERROR(with("/accessors/4/count", 2'000'000'000), "more than the file could hold");
  CHECK_ERROR(with("/bufferViews/1/byteOffset", 1'000'000), "buffer view 1 reaches past");
  CHECK_ERROR(with("/nodes/0/children", json::array({2})), "make a loop");
  CHECK_ERROR(with("/nodes/3/skin", 4), "there is no skin 4");
  CHECK_ERROR(with("/skins/0/joints", json::array({0})), "the index of a vertex's joint is 1");
  CHECK_ERROR(with("/animations/2/samplers/0/interpolation", "LINEAR"), "has 6 values, but its times need 2");
  CHECK_ERROR(with("/extensionsRequired", json::array({"ACME_mesh_compression"})), "export it without compression");
  CHECK_ERROR(with("/extensionsRequired", json::array({"EXT_mesh_gpu_instancing"})), "needs the extension");
  CHECK(with("/extensionsRequired", json::array({"KHR_mesh_quantization", "KHR_texture_transform"})).faces.rows() == 4);
  CHECK_ERROR(read_mesh(folder.write("a.gltf", "{\n\"asset\": }")), "line 2");
  CHECK_ERROR(read_mesh(folder.write("a.gltf", "{\"extras\": " + std::string(100'000, '['))), "nested over 100 deep");
  CHECK(with("/images", json::parse(R"([{"uri": "../gone.png"}])")).faces.rows() == 4);
}

TEST_CASE("BVH channels apply in their order") {
  const TemporaryDirectory folder;
  for (const std::string& text : {bvh, "\xEF\xBB\xBF" + replaced(bvh, "\n", "\r\n"), replaced(bvh, ".5", ",5"),
                                  edited(bvh, "Frames: ", "frames :")}) {
    const Clip clip = read_clip(folder.write("walk.BVH", text));
    CHECK(clip.animation.name == "walk");
    CHECK(duration(clip.animation) == 0.5);
    const auto world = world_transforms(clip.skeleton, sample(clip.animation, clip.skeleton, 0.5));
    CHECK((world.at(find_joint(clip.skeleton, "Left Leg")).translation() - Vector3d(1, 2, 4.5)).norm() < 1e-12);
    CHECK((world.at(find_joint(clip.skeleton, "Left Leg end")).translation() - Vector3d(1, 2, 5.5)).norm() < 1e-12);
  }
}

TEST_CASE("BVH's scale channels apply") {
  const TemporaryDirectory folder;
  const Clip clip = read_clip(folder.write("a.bvh", edited(bvh, "1 Zrotation", "1 Xscale")));
  const auto world = world_transforms(clip.skeleton, sample(clip.animation, clip.skeleton, 0.5));
  CHECK((world.at(find_joint(clip.skeleton, "Left Leg end")).translation() - Vector3d(1, 92, 4.5)).norm() < 1e-12);
}

TEST_CASE("a broken BVH is an error") {
  const TemporaryDirectory folder;
  const auto with = [&](const char* from, const char* to) {
    return read_clip(folder.write("a.bvh", edited(bvh, from, to)));
  };
  CHECK_ERROR(with("Frames: 2", "Frames: 3"), "a.bvh:19: the file ends after 2 of its 3 frames");
  CHECK_ERROR(with("Frames: 2", "Frames: 1"), "a.bvh:19: there are more frames");
  CHECK_ERROR(with("Frames: 2", "Frames: 2000000000"), "a.bvh:16: the number of frames is 2000000000");
  CHECK_ERROR(with("90 0 90", "90 0"), "a.bvh:19: a frame has 6 values, but there are 7 channels");
  CHECK_ERROR(with("90 0 90", "90 0 nan"), "not finite");
  CHECK_ERROR(with("Time: .5", "Time: 0"), "must be positive");
  CHECK_ERROR(with("1 Zrotation", "1 Wrotation"), "a.bvh:8: expected a channel");
  CHECK_ERROR(with("}\nMOTION", "MOTION"), "but found \"MOTION\"");
  CHECK_ERROR(read_mesh(folder / "a.bvh"), "this is a BVH motion");
  CHECK_ERROR(read_rig<float>(folder / "a.bvh"), "expected a rig in glTF or GLB");
}

CORPUS_TEST_CASE("the rigs of the corpus load, and their weights sum to 1") {
  for (const auto& [name, bones] : std::map<std::string, int>{
           {"CesiumMan.glb", 19}, {"RiggedFigure.glb", 19}, {"RiggedSimple.glb", 2}, {"SimpleSkin.gltf", 2}}) {
    const Rig<float> rig = read_rig<float>(corpus("data/rigs/gltf/" + name));
    CHECK(std::ranges::count_if(rig.skeleton.joints, &Joint::is_bone) == bones);
    CHECK(((rig.weights * Eigen::VectorXf::Ones(rig.weights.cols())).array() - 1).abs().maxCoeff() < 1e-6);
    CHECK(skin(rig, sample(rig.animations.at(0), rig.skeleton, 0.5)).allFinite());
  }
}

CORPUS_TEST_CASE("CMU's motions go onto rigs whose joints have no names") {
  for (const auto& [animation, frames] : std::map<std::string, int>{{"cmu_walk.bvh", 344}, {"cmu_jump.bvh", 2752}}) {
    const Clip clip = read_clip(corpus("data/rigs/bvh/" + animation));
    CHECK(std::ranges::count_if(clip.skeleton.joints, &Joint::is_bone) == 31);
    CHECK(std::abs(duration(clip.animation) - (frames - 1) * 0.0083333) < 1e-9);
    const Humanoid actor = find_humanoid(clip.skeleton).value();
    const auto captured = world_transforms(clip.skeleton, sample(clip.animation, clip.skeleton, 200 * 0.0083333));
    for (const char* name : {"CesiumMan.glb", "RiggedFigure.glb"}) {
      const Rig<float> rig = read_rig<float>(corpus(std::string("data/rigs/gltf/") + name));
      const Humanoid body = find_humanoid(rig.skeleton).value();
      const Posture posture = sample(retarget(clip, rig.skeleton), rig.skeleton, 200 * 0.0083333);
      const auto world = world_transforms(rig.skeleton, posture);
      for (const int part : {Humanoid::upper_arm, Humanoid::forearm, Humanoid::thigh, Humanoid::shin}) {
        const auto slope = [&](const std::vector<Affine>& frames_now, const Humanoid::Limbs& limbs) {
          return (frames_now[limbs.at(part + 1)].translation() - frames_now[limbs.at(part)].translation())
              .normalized()
              .y();
        };
        CHECK(std::abs(slope(world, body.left) - slope(captured, actor.left)) < 1e-4);
        CHECK(std::abs(slope(world, body.right) - slope(captured, actor.right)) < 1e-4);
      }
      CHECK(bounding_box(skin(rig, posture)).min().y() > -0.15);
    }
  }
}
