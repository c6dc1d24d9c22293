'use strict';

/** A new element. Strings among its children become text, never markup. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function shortNumber(value) {
  const rounded = Number(value.toPrecision(3)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

/** Draws curves against time in `figure`. Returns a function that moves the time cursor, from 0 to 1. */
function drawPlot(figure, {label, curves}) {
  const makeSvg = (tag, attributes) => {
    const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  const all = curves.flatMap((curve) => curve.values);
  const low = all.reduce((a, b) => Math.min(a, b), 0), high = all.reduce((a, b) => Math.max(a, b), 0);

  const svg = makeSvg('svg', {viewBox: '0 0 1 1', preserveAspectRatio: 'none'});
  const caption = make('figcaption', {}, make('span', {}, label));
  for (const curve of curves) {
    const last = Math.max(curve.values.length - 1, 1);
    const points = curve.values.map((value, i) => `${i / last},${1 - (value - low) / (high - low || 1)}`).join(' ');
    svg.append(makeSvg('polyline', {points, stroke: cssColour(curve.colour)}));
    caption.append(make('span', {style: `color: ${cssColour(curve.colour)}`}, '\u2014 ', curve.label));
  }
  const cursor = svg.appendChild(makeSvg('line', {y1: 0, y2: 1}));
  const scale = make('div', {className: 'scale'}, ...[high, low].map((x) => make('span', {}, shortNumber(x))));
  figure.replaceChildren(caption, make('div', {className: 'axes'}, scale, svg));
  figure.hidden = curves.length === 0;
  return (time) => ['x1', 'x2'].forEach((end) => cursor.setAttribute(end, time));
}
