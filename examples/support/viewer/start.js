'use strict';

function fail(error) {
  byId('message').textContent = `This page cannot show its scenes: ${error.message}.`;
  byId('message').hidden = false;
  byId('stage').hidden = byId('controls').hidden = true;
}

/** The text and the plot come first, so that they show even without WebGL. */
async function start() {
  const page = JSON.parse(byId('page').textContent);
  document.title = byId('title').textContent = page.title;
  byId('caption').textContent = page.caption;
  byId('facts').append(...page.facts.map((row) => make('tr', {}, ...row.map((cell) => make('td', {}, cell)))));
  if (page.histogram) drawHistogram(byId('histogram'), page.histogram);
  if (page.scenes.length === 0) {
    byId('stage').hidden = byId('controls').hidden = true;
    return null;
  }
  drawPlot(byId('plot'), page.scenes[0].plot);
  const viewer = new (page.picking ? PickingViewer : page.live ? LiveViewer : Viewer)(page);
  await viewer.open(0);
  return viewer;
}

/** Resolves to the viewer once the first scene is open, for scripts that drive the page. */
window.ready = start().catch(fail);
