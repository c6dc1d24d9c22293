#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"
#include "supple/rig/animation.hpp"

namespace supple::detail {

/// Biovision's BVH. A joint's rotation is the product of its channels in their order, in degrees. A position channel
/// takes the place of that coordinate of its offset. An end site becomes a joint that is no bone, named "PARENT end".
class BvhReader {
 public:
  BvhReader(std::string_view text, const std::string& name) : in_(text, name) {}

  [[nodiscard]] Clip read() && {
    in_.expect("HIERARCHY");
    read_hierarchy();
    expect_label("Frames");
    const int frames = in_.count("the number of frames");
    in_.expect("Frame");
    expect_label("Time");
    const double period = in_.real("the frame time");
    in_.require(period > 0 || (period == 0 && frames <= 1), "the frame time is ", period, ", but must be positive");
    in_.require(frames > 0 && channel_count_ > 0, "the file has no frames or no channels");
    for (int frame = 0; frame < frames; ++frame) {
      in_.require(in_.begin_line(), "the file ends after ", frame, " of its ", frames, " frames: it is cut short");
      const std::size_t values = in_.words_in_line();
      in_.require(values == channel_count_, "a frame has ", values, " values, but there are ", channel_count_,
                  " channels");
      read_frame(frame * period);
    }
    in_.require(!in_.has_word(), "there are more frames than the ", frames, " that the header counts");
    for (MovingJoint& joint : moving_) {
      for (Track* track : {&joint.translation, &joint.rotation, &joint.scale}) {
        if (!track->times.empty()) {
          clip_.animation.tracks.push_back(std::move(*track));
        }
      }
    }
    return std::move(clip_);
  }

 private:
  struct MovingJoint {
    Indices channels;  ///< Positions in `channel_names`.
    Track translation;
    Track rotation;
    Track scale;
  };

  static constexpr std::array<std::string_view, 9> channel_names{
      "xposition", "yposition", "zposition", "xrotation", "yrotation", "zrotation", "xscale", "yscale", "zscale"};

  /// A word and a colon, with or without spaces around that.
  void expect_label(std::string_view label) {
    const std::string_view found = in_.peek();
    if (!same_word(found.substr(0, found.find(':')), label)) {
      in_.reject(excerpt(std::string(label) + ':'), found);
    }
    in_.bytes(label.size(), label);
    in_.bytes(in_.peek().starts_with(':') ? 1 : 0, "a colon");
  }

  /// A name may have spaces in it, and its brace may be on the same line.
  std::string read_name() {
    const std::string_view name = in_.rest().substr(0, in_.rest().find_first_of("{\r\n"));
    in_.bytes(name.size(), "a name");
    in_.expect("{");
    return printable(trim(name));
  }

  void read_hierarchy() {
    std::vector<Joint>& joints = clip_.skeleton.joints;
    int open = -1;
    while (open >= 0 || joints.empty() || !in_.accept("MOTION")) {
      if (in_.accept(open < 0 ? "ROOT" : "JOINT")) {
        joints.push_back({read_name(), open});
        open = clip_.skeleton.size() - 1;
      } else if (open < 0) {
        in_.reject(joints.empty() ? "ROOT" : "MOTION", in_.peek());
      } else if (in_.accept("End")) {
        read_name();
        joints.push_back({at(joints, open).name.substr(0, 200) + " end", open, {}, false});
        open = clip_.skeleton.size() - 1;
      } else if (in_.accept("OFFSET")) {
        for (double& coordinate : at(joints, open).rest.translation) {
          coordinate = in_.real("an offset");
        }
      } else if (in_.accept("CHANNELS")) {
        read_channels(open);
      } else if (in_.accept("}")) {
        open = at(joints, open).parent;
      } else {
        in_.reject("OFFSET, CHANNELS, JOINT, End Site or \"}\"", in_.peek());
      }
    }
  }

  void read_channels(int joint) {
    MovingJoint moving{
        {}, {joint, Track::Property::translation}, {joint, Track::Property::rotation}, {joint, Track::Property::scale}};
    for (int i = in_.integer("the number of channels", 0, 9); i > 0; --i, ++channel_count_) {
      const std::string_view name = in_.word("a channel");
      const Index channel = std::ranges::find(channel_names, to_lower(name)) - channel_names.begin();
      if (channel == std::ssize(channel_names)) {
        in_.reject("a channel such as Xposition or Zrotation", name);
      }
      moving.channels.push_back(static_cast<int>(channel));
    }
    if (!moving.channels.empty()) {
      moving_.push_back(std::move(moving));
    }
  }

  void read_frame(double time) {
    for (MovingJoint& joint : moving_) {
      JointTransform now = clip_.skeleton[joint.rotation.target].rest;
      bool moves = false;
      bool scales = false;
      for (const int channel : joint.channels) {
        const double value = in_.real("a channel's value");
        if (channel < 3) {
          now.translation(channel) = value;
          moves = true;
        } else if (channel < 6) {
          const double angle = value * std::numbers::pi / 180;
          now.rotation *= Eigen::Quaterniond(Eigen::AngleAxisd(angle, Vector<double, 3>::Unit(channel - 3)));
        } else {
          now.scale(channel - 6) = value;
          scales = true;
        }
      }
      const auto add_key = [&](Track& track, const double* value) {
        track.times.push_back(time);
        track.values.insert(track.values.end(), value, value + track.width());
      };
      add_key(joint.rotation, now.rotation.coeffs().data());
      if (moves) {
        add_key(joint.translation, now.translation.data());
      }
      if (scales) {
        add_key(joint.scale, now.scale.data());
      }
    }
  }

  Scanner in_;
  Clip clip_;
  std::vector<MovingJoint> moving_;
  std::size_t channel_count_ = 0;
};

[[nodiscard]] inline Clip parse_bvh(std::string_view text, const std::string& name) {
  return BvhReader(text, name).read();
}

}  // namespace supple::detail
