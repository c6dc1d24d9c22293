'use strict';

/** Entry `frame` of a series of `size` numbers a frame. A series of one entry holds throughout. */
function frameOf(series, size, frame) {
  const start = series.length > size ? frame * size : 0;
  return series.subarray(start, start + size);
}

/** Writes twice the area normal of the triangle whose coordinates start at p[a], p[b] and p[c] into n. */
function triangleNormal(p, a, b, c, n) {
  const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
  const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
  n[0] = uy * vz - uz * vy;
  n[1] = uz * vx - ux * vz;
  n[2] = ux * vy - uy * vx;
}

/** A decoded drawing, made ready for the renderer one frame at a time. */
class Shape {
  /** The numbers in `data` for each vertex: position, normal, field and mean curvature. */
  static STRIDE = 8;

  constructor(drawing) {
    this.drawing = drawing;
    this.splitSharpEdges();
    this.data = new Float32Array(Shape.STRIDE * this.sources.length);
  }

  /** Gives a vertex one copy for each group of its faces that point alike in the first frame, or that its paint joins. */
  splitSharpEdges() {
    const {faces, positions, corners, vertices, paint} = this.drawing;
    const alike = Math.cos(50 * Math.PI / 180);
    const groups = Array.from({length: vertices}, () => []);
    this.sources = [];
    this.faces = new Uint32Array(faces.length);
    for (let f = 0; f < faces.length; f += corners) {
      const n = [0, 0, 1];
      if (corners === 3) triangleNormal(positions, 3 * faces[f], 3 * faces[f + 1], 3 * faces[f + 2], n);
      const normal = n.map((x) => x / (Math.hypot(...n) || 1));
      for (let k = f; k < f + corners; ++k) {
        const label = paint?.groups[k];
        let group = groups[faces[k]].find(
            (other) => label === undefined ? dot(other.normal, normal) > alike : other.label === label);
        if (!group) groups[faces[k]].push(group = {normal, label, copy: this.sources.push(faces[k]) - 1});
        this.faces[k] = group.copy;
      }
    }
  }

  /** Each edge once, as pairs of vertices. */
  edges() {
    const {faces, corners, vertices} = this.drawing;
    const seen = new Set();
    const pairs = [];
    for (let k = 0; k < faces.length; ++k) {
      const next = k % corners === corners - 1 ? k + 1 - corners : k + 1;
      const key = Math.min(faces[k], faces[next]) * vertices + Math.max(faces[k], faces[next]);
      if (!seen.has(key)) pairs.push(this.faces[k], this.faces[next]);
      seen.add(key);
    }
    return Uint32Array.from(pairs);
  }

  /** The triangles to draw. Segments become a fan, whose odd layers are the region that they bound. */
  triangles() {
    if (this.drawing.corners === 3) return this.faces;
    return Uint32Array.from({length: this.faces.length / 2 * 3},
                            (_, k) => k % 3 === 2 ? 0 : this.faces[2 * Math.floor(k / 3) + k % 3]);
  }

  /** The rows of the affine map from stored integers to the world. */
  placement(frame) {
    const {poses, origin, step} = this.drawing;
    const pose = poses[poses.length > 1 ? frame : 0] ?? [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
    return [0, 4, 8].map((start) => {
      const row = pose.slice(start, start + 3);
      return [...row.map((x) => x * step), dot(row, origin) + pose[start + 3]];
    });
  }

  /** Up to about `count` of the frame's vertices, in the world. */
  sample(frame, count) {
    const {positions, vertices} = this.drawing;
    const stored = frameOf(positions, 3 * vertices, frame);
    const rows = this.placement(frame);
    const points = [];
    for (let v = 0; v < vertices; v += Math.ceil(vertices / count)) {
      points.push(rows.map((row) => dot(row, stored.subarray(3 * v)) + row[3]));
    }
    return points;
  }

  /** Takes new positions in the world, in place of all its frames. */
  replace(positions) {
    const {origin, step} = this.drawing;
    this.drawing.positions = positions.map((x, i) => (x - origin[i % 3]) / step);
    this.frame = undefined;
  }

  /** Fills `data` for a frame. Returns false if it held that already. */
  update(frame) {
    const {positions, field, vertices, corners} = this.drawing;
    const moves = positions.length > 3 * vertices || field.length > vertices;
    if (this.frame === frame || (this.frame !== undefined && !moves)) return false;
    this.frame = frame;

    const stored = frameOf(positions, 3 * vertices, frame);
    const levels = frameOf(field, vertices, frame);
    this.data.fill(0);
    this.sources.forEach((source, v) => {
      for (let k = 0; k < 3; ++k) this.data[Shape.STRIDE * v + k] = stored[3 * source + k];
      this.data[Shape.STRIDE * v + 6] = (levels[source] ?? 0) / 255;
    });
    if (corners === 3) {
      this.findNormals();
      this.findCurvature();
    }
    return true;
  }

  findNormals() {
    const {data, faces} = this;
    const n = [0, 0, 0];
    for (let f = 0; f < faces.length; f += 3) {
      triangleNormal(data, Shape.STRIDE * faces[f], Shape.STRIDE * faces[f + 1], Shape.STRIDE * faces[f + 2], n);
      for (let corner = f; corner < f + 3; ++corner) {
        for (let k = 0; k < 3; ++k) data[Shape.STRIDE * faces[corner] + 3 + k] += n[k];
      }
    }
    for (let v = 3; v < data.length; v += Shape.STRIDE) {
      const length = Math.sqrt(data[v] ** 2 + data[v + 1] ** 2 + data[v + 2] ** 2) || 1;
      for (let k = 0; k < 3; ++k) data[v + k] /= length;
    }
  }

  /** Mean curvature, positive in hollows: -sum(dn . dx) / sum(dx . dx) over the edges of a vertex's faces. */
  findCurvature() {
    const {data, faces} = this;
    const weights = new Float32Array(this.sources.length);
    for (let f = 0; f < faces.length; f += 3) {
      let turn = 0, length = 0;
      for (let corner = 0; corner < 3; ++corner) {
        const a = Shape.STRIDE * faces[f + corner], b = Shape.STRIDE * faces[f + (corner + 1) % 3];
        for (let k = 0; k < 3; ++k) {
          turn += (data[a + 3 + k] - data[b + 3 + k]) * (data[a + k] - data[b + k]);
          length += (data[a + k] - data[b + k]) ** 2;
        }
      }
      for (let corner = f; corner < f + 3; ++corner) {
        data[Shape.STRIDE * faces[corner] + 7] -= turn;
        weights[faces[corner]] += length;
      }
    }
    weights.forEach((weight, v) => data[Shape.STRIDE * v + 7] /= weight || 1);
  }
}
