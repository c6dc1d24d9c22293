'use strict';

/** The bytes that a text holds in base64. */
function decodeBytes(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; ++i) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/** The integers of an array that page.cpp stored. */
async function decodeArray({text, count, stride, order}, texts) {
  const stream = new Response(decodeBytes(texts[text])).body.pipeThrough(new DecompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());

  const values = new Int32Array(count);
  for (let i = 0, place = 0; i < count; ++i) {
    let zigzag = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      more = bytes[place] >= 128;
      zigzag |= (bytes[place++] & 127) << shift;
    }
    values[i] = (zigzag >>> 1) ^ -(zigzag & 1);
  }
  for (let round = 0; round < order; ++round) {
    for (let i = stride; i < count; ++i) values[i] += values[i - stride];
  }
  return values;
}

/** A stored drawing, with its arrays decoded. */
async function decodeDrawing(drawing, texts) {
  const {origin, step, array} = drawing.positions;
  const [faces, positions, field] =
      await Promise.all([drawing.faces, array, drawing.field].map((stored) => decodeArray(stored, texts)));
  const paint = drawing.paint && await decodePaint(drawing.paint, texts);
  return {...drawing, origin, step, faces, positions, field, paint};
}
