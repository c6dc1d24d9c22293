'use strict';

/** The image whose file is stored as this base64 text, or null if the browser cannot decode it. */
function decodeImage(text) {
  const options = {colorSpaceConversion: 'none', premultiplyAlpha: 'none'};
  return createImageBitmap(new Blob([decodeBytes(text)]), options).catch(() => null);
}

/** A drawing's stored paint, with its arrays and images decoded. Each image is decoded once for the whole page. */
async function decodePaint({coats, values, groups}, texts) {
  const images = decodePaint.images ??= [];
  const pictures = await Promise.all(coats.map(({image}) => image < 0 ? null : images[image] ??= decodeImage(texts[image])));
  return {
    coats: coats.map((coat, i) => ({...coat, picture: pictures[i]})),
    values: Float32Array.from(await decodeArray(values, texts), (level) => level / 16384),
    groups: await decodeArray(groups, texts),
  };
}

/** Draws painted shapes for a renderer. Paint has seams, so each corner is a vertex of its own. */
class Painter {
  constructor(renderer) {
    this.renderer = renderer;
    this.textures = new Map();
    this.buffers = new WeakMap();
    this.bind({picture: null, wrap: []});  // A sampler needs a texture even while it is not read.
  }

  /** Binds a coat's image, which is white if it has none. */
  bind({picture, wrap}) {
    const {gl} = this.renderer;
    const fresh = !this.textures.has(picture);
    if (fresh) this.textures.set(picture, gl.createTexture());
    gl.bindTexture(gl.TEXTURE_2D, this.textures.get(picture));
    if (fresh) {
      const fits = picture && Math.max(picture.width, picture.height) <= gl.getParameter(gl.MAX_TEXTURE_SIZE);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE,
                    fits ? picture : new ImageData(new Uint8ClampedArray(4).fill(255), 1));
      gl.generateMipmap(gl.TEXTURE_2D);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
    }
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, wrap[0] || gl.REPEAT);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, wrap[1] || gl.REPEAT);
  }

  /** Draws a shape as its `data` has it. */
  draw(shape) {
    const {renderer} = this, {gl} = renderer, {coats, values} = shape.drawing.paint, {STRIDE} = Shape;
    if (!this.buffers.has(shape)) {
      this.buffers.set(shape, {buffer: gl.createBuffer(), corners: new Float32Array((STRIDE + 5) * shape.faces.length)});
    }
    const {buffer, corners} = this.buffers.get(shape);
    shape.faces.forEach((vertex, corner) => {
      const start = (STRIDE + 5) * corner;
      for (let k = 0; k < STRIDE; ++k) corners[start + k] = shape.data[STRIDE * vertex + k];
      for (let k = 0; k < 5; ++k) corners[start + STRIDE + k] = values[5 * corner + k];
    });
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.DYNAMIC_DRAW);
    [[3, 0], [3, 3], [2, 6], [2, 8], [3, 10]].forEach(([size, offset], attribute) => {
      gl.enableVertexAttribArray(attribute);
      gl.vertexAttribPointer(attribute, size, gl.FLOAT, false, 4 * (STRIDE + 5), 4 * offset);
    });

    gl.uniform1i(renderer.uniform('painted'), true);
    let first = 0;
    for (const coat of coats) {
      this.bind(coat);
      gl.uniform1i(renderer.uniform('holes'), coat.holes);
      gl.drawArrays(gl.TRIANGLES, first, coat.corners);
      first += coat.corners;
    }
    gl.uniform1i(renderer.uniform('painted'), false);
    for (const attribute of [3, 4]) gl.disableVertexAttribArray(attribute);
  }
}
